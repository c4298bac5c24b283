"""From a model to a network: tabulate, decompose, choose propagators.

Each folder imports only from those above it.

    base/          the Builder, and what all the others use
    expressions/   predicates, tables and terms
    globals/       the global constraints
    implied/       what `--pre auto` adds, from several constraints together
    objective.py   the variable that holds the cost

In all of them `b` is the Builder, and `x.index` is the number of variable x in the network.
"""

import importlib
from functools import cache

from cspsolver.build.base.builder import Builder
from cspsolver.build.base.listing import listed_domains
from cspsolver.build.expressions.posting import Poster, post_with
from cspsolver.model.constraint import Constraint
from cspsolver.model.logic import Logic

__all__ = ["listed_domains", "post"]

# For each class of constraint, the module and the function that post it. A module is imported when an instance first
# needs it, which keeps start-up short.
POSTERS = {
    "Intension": ("expressions.intension", "post_intension"),
    "Extension": ("expressions.tables", "post_extension"),
    "Group": ("expressions.groups", "post_group"),
    "AllDifferent": ("globals.comparison", "post_all_different"),
    "AllDifferentLists": ("globals.comparison", "post_all_different_lists"),
    "AllEqual": ("globals.comparison", "post_all_equal"),
    "AllEqualLists": ("globals.reify", "post_decomposed"),
    "Ordered": ("globals.comparison", "post_ordered"),
    "Lex": ("globals.comparison", "post_lex"),
    "Instantiation": ("globals.comparison", "post_instantiation"),
    "Precedence": ("globals.precedence", "post_precedence"),
    "Regular": ("globals.language", "post_regular"),
    "Mdd": ("globals.language", "post_regular"),
    "Stretch": ("globals.language", "post_regular"),
    "Sum": ("globals.counting", "post_sum"),
    "Count": ("globals.counting", "post_count"),
    "NValues": ("globals.counting", "post_nvalues"),
    "Cardinality": ("globals.counting", "post_cardinality"),
    "Extremum": ("globals.connection", "post_extremum"),
    "ExtremumArg": ("globals.connection", "post_extremum_arg"),
    "Element": ("globals.connection", "post_element"),
    "ElementMatrix": ("globals.connection", "post_element_matrix"),
    "Channel": ("globals.connection", "post_channel"),
    "ChannelValue": ("globals.connection", "post_channel_value"),
    "Circuit": ("globals.connection", "post_circuit"),
    "NoOverlap": ("globals.packing", "post_no_overlap"),
    "Cumulative": ("globals.packing", "post_cumulative"),
    "BinPacking": ("globals.bins", "post_bin_packing"),
    "Logic": ("globals.reify", "post_logic"),
}


@cache
def _poster(class_name: str) -> Poster:
    module, function = POSTERS[class_name]
    return getattr(importlib.import_module(f"cspsolver.build.{module}"), function)


def post(b: Builder, constraint: Constraint) -> None:
    """Post a constraint, after `b.begin` has said where it comes from."""
    is_conjunction = isinstance(constraint, Logic) and constraint.connective == "and"
    post_with(b, b.own_constraint(constraint), _post_parts if is_conjunction else _poster(type(constraint).__name__))


def _post_parts(b: Builder, conjunction: Logic) -> None:
    for part in conjunction.parts:
        post(b, part)
