"""One run, from a file to a checked answer.

pipeline.py   calls the stages (see stages/) in order, and turns a limit in any of them into a result
jobs.py       chooses between one search, a race, a split search and a cluster
optima.py     makes the two runs of `--all-optimal`
"""

# CPython keeps its frames in chunks, and maps and unmaps one at every call that crosses the end of a chunk. Imported
# from several modules deep, numpy did so a thousand times, which was a tenth of start-up. So it is imported here, near
# the top.
import numpy  # noqa: F401
