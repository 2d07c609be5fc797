"""What sqlsel does with a target, each as its steps in order."""
