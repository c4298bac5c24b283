"""Clause learning: turning a failure into a clause, and keeping such clauses. The search loop is search/loops/cdcl.py.

This is lazy clause generation (Ohrimenko, Stuckey and Codish 2009) on the one network. Read in this order:

    network/log.py           every change, with what made it
    network/explanation.py   how a propagator says why it made a change
    literals.py              the statements that clauses are made of
    store.py, reduction.py   watching clauses, and forgetting them
    reasons.py               the reason for any change
    analysis.py              from a failure to a clause, with facts.py and minimisation.py
    final.py                 from a failed assumption to a core
    engine.py                all of these behind one object
"""
