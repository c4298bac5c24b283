"""Local search: give every variable a value, and change a few at a time. It needs no network, and proves nothing.

circuit.py     a graph of operations, some of whose results must lie in a range (compiled)
translating/   from a model to a circuit, and to the structures that moves keep
searching/     the values of a circuit, its moves, and the searches that choose among them (compiled)
stretches.py   which search runs when; rota.py keeps their shares
solver.py      everything behind one object
"""
