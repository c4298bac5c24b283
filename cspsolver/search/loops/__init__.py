"""The compiled search loops, mac.py and cdcl.py. Each can be left and resumed, and keeps its results in a `State`."""
