"""The linear relaxation: bounds that join many constraints. docs/bounds.md has the idea. Read the code in this order.

    allowance.py      the memory that it may take, and polls of the limits while it is made
    program.py        columns for variables and literals, and rows on them, in exact integers
    encoding.py       the rows of a network; binary.py and tables.py have those of matrices and tables
    columns.py        the columns, compiled, with their bounds and their values in the last solution
    rows.py           the rows, compiled; HiGHS holds only those that are active
    highs.py          the calls to the simplex method of HiGHS
    combination.py    from multipliers in floating point to one inequality in exact integers
    bounding.py       the propagator: it filters by that inequality, and explains
    relaxation.py     one solve, at a node
    cuts.py           rounds of cuts at the root: subtours.py, covers.py, cliques.py and rounding.py
    kernel.py         the columns that are worth an integer search, and what its values say about the variables
    mip.py            that search, by HiGHS in a fork

Invariant: every row holds in every solution that the root domains still allow. HiGHS only suggests which rows to add
up, which cuts and values to try and where to branch, so nothing that it returns can make an answer wrong.
"""
