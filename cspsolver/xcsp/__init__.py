"""XCSP 2.1 and XCSP3 files to models and back."""
