"""The rows of a table: one 0/1 column for each tuple, of which exactly one is chosen."""

import numpy as np

from cspsolver.network import shapes
from cspsolver.relaxation import tuning
from cspsolver.relaxation.program import Program, added, minus, weighted


def encode_table(program: Program, shape: shapes.Table) -> None:
    if len(program.columns) > tuning.RELAXED_TABLE_COLUMNS or not any(map(program.is_used, shape.xs)):
        return
    left = [supports[program.d.present(x)] for x, supports in zip(shape.xs, shape.supports)]
    valid = np.logical_and.reduce([supports.any(axis=0) for supports in left])
    tuples = [program.choice() for _ in range(np.count_nonzero(valid))]
    program.add(added(tuples), 1, 1)
    for x, supports in zip(shape.xs, left):
        agree, values = supports[:, valid], program.values(x)
        is_exact = np.count_nonzero(agree) == len(tuples)  # No tuple has a star or a set here.
        if program.has_value_columns(x):
            implied = int(is_exact)  # The row of the first value then follows from the others.
            for value, row in list(zip(values, agree))[implied:]:
                chosen = added(tuples[t] for t in row.nonzero()[0])
                program.add(minus(chosen, program.equals(x, value)), 0, 0 if is_exact else None)
            continue
        least = weighted(zip([values[a] for a in agree.argmax(axis=0)], tuples))
        program.add(minus(program.term(x), least), 0, 0 if is_exact else None)
        if not is_exact:
            greatest = weighted(zip([values[-1 - a] for a in agree[::-1].argmax(axis=0)], tuples))
            program.add(minus(program.term(x), greatest), high=0)
