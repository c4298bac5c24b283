"""Many runs, their results file, and its tables and plots.

plan → local or cluster → runner → watch → results → study → tables and plots
"""
