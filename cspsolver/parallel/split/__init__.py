"""One search, split into subproblems for many workers (Régin, Rezgui and Malapert 2013).

    subproblem.py    a part of the search space, and how it is cut in two
    searcher.py      MAC on one subproblem, for a slice of work
    coordinator.py   the subproblems that are still open, and handing them to a crew of workers
    forks.py         the crew of `--jobs`; that of `--scheduler` is in ../cluster/
    counting.py      counting and listing with a crew

Invariant: the open subproblems are disjoint, and hold every solution that is wanted and has not been reported. Only a
report closes one. So a worker may vanish at any moment, and all that is lost is the work of its slice.
"""
