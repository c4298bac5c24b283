"""The stages of a run, in the order in which run/pipeline.py calls them.

    reading.py         a file, to an Instance
    starting.py        `--start`, to a solution or a hint
    head_start.py      a large Instance, to a good solution by local search
    building.py        an Instance, to a network and what search must know of it; narrowing.py may ask for a second
    preprocessing.py   the network, to a filtered one; tracing.py adds `--trace`
    filtering.py       that network, read back for the user
    searching.py       the network, to solutions; strengthen.py adds `--pre auto`
    reporting.py       all that, to the status of the Result

A stage takes what it needs, returns what it made, and knows nothing of the pipeline. A limit can end a stage at any
moment, so what has to survive that is written down as it goes. Three objects keep the Result up to date:

    checking.py        the Incumbent: the best solution, and whether the run is complete
    bounding.py        the Bounds: the best proved bound on the objective
    ledger.py          the Ledger: the counters of preprocessing and of search
"""
