"""From a model to a circuit.

operations    the kinds of node (compiled)
terms         expressions (compiled)
tables        tables, automata and domains; functions.py has the tables that define variables
constraints   every other constraint
roles         which variables are searched; see also definitions.py and pools.py
influence     which node depends on which (compiled)
tasks         the tasks, resources and lags of a schedule; orders.py has the orders to begin with
followers     variables that take their least values; routes.py has those along a route
translation   all of these in turn
"""
