"""Many runs, their results file, and its tables and plots.

`bench` lists the runs to make (plan), and hands them out on this machine (local) or on a Dask cluster (cluster). Either
way a run goes through a runner to a server, which forks a child for it and watches that child (watch). Its row is
appended to the file (results), and held against the other rows on the same instance (agreement).

`report` reads the file however it was saved (saved), sets configurations side by side (study), and makes tables
(tables, counters, layout) and plots (plots).
"""
