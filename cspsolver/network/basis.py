"""What a fact at the root rests on.

A fact enters through `Network.admit` or `Network.refute`, with its basis. Propagation and learning mix all that the
root holds, so what they derive rests on `Network.basis`, the union so far. While that is MODEL, the whole network holds
for any question about the model.
"""

from enum import IntFlag


class Basis(IntFlag):
    MODEL = 0  # It follows from the constraints, or from what the root already holds.
    INCUMBENT = 1  # It rules out solutions that are already known, or no better than one that is.
    EQUIVALENCE = 2  # It rules out solutions, each of which is as good as one that stays. Symmetry breaking does.
