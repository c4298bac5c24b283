"""Search. Each line imports only from those above it.

    branching/    which variable to decide, and which value to try
    state.py      the counters, the best solution and the conclusion, which everything below shares
    loops/        the compiled loops: MAC, and search with clause learning
    search.py     one search: a problem, a plan, that state, and what the run provides
    methods/      ways to spend a turn of work, such as restarts or neighbourhoods
    schedule/     which methods a plan asks for, and how they share the work

Start with loops/mac.py for the loop, schedule/plain.py for a named heuristic, and schedule/sharing.py for `auto`.
"""
