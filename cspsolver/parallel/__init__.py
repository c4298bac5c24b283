"""Search with several processes.

    split/     one tree, cut into subproblems for a crew of workers
    race/      `--jobs`: several whole searches at once. It gives way to a split search near the end of a tree
    cluster/   `--scheduler`: a split search whose workers are on a Dask cluster

Singleton checks with several jobs belong to their algorithm, in consistency/dual_jobs.py.
"""
