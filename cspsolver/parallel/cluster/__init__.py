"""`--scheduler`: a split search (../split/) whose workers are on a Dask cluster.

parcel.py      the preprocessed network in a form that travels, and building a searcher from it
search.py      here: the run's part
crew.py        here: handing requests to the workers
connection.py  here: the connection to the scheduler, which `bench` uses too
tasks.py       on a Dask worker: what a task does
server.py      beside a Dask worker: the process that searches
"""
