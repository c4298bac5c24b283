"""Search on a circuit. Every module is compiled.

state       the values, kept up to date as inputs change
blame       from a violated range to an input that may repair it
moves       the moves of an input; tours.py has those of a stop, and chain.py adds repairs
schedule    starts from an order of tasks, on the step functions of profiles.py
greedy      the first assignment
walk        repairing violations, with the weights of weights.py
annealing   lowering the cost
"""
