"""The regression's data: the target, its transforms, the controls and the windows."""
