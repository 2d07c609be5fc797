"""One module a way to make a nowcast, each with a `FORECASTER`."""
