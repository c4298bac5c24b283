"""Predicates, tables and terms. Each line imports only from those above it.

relations, tabulate, postfix, linear, functions    one constraint as one propagator
predicates, universes, different, cases            the parts of a decomposition
decompose, operands, posting                       any predicate or term, recursively
members                                            the kinds of member in a group
intension, tables, groups, triples                 one kind of constraint each
"""
