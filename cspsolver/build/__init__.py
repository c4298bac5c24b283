"""From a model to a network: normalise, tabulate, choose propagators."""

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any

from cspsolver.build.arithmetic import definedness
from cspsolver.build.builder import Builder
from cspsolver.errors import CspError
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Call

# constraint class: module and function
POSTERS = {
    "Intension": ("predicates", "post_intension"),
    "Extension": ("tables", "post_extension"),
    "Group": ("groups", "post_group"),
    "AllDifferent": ("comparison", "post_all_different"),
    "AllDifferentLists": ("comparison", "post_all_different_lists"),
    "AllEqual": ("comparison", "post_all_equal"),
    "Ordered": ("comparison", "post_ordered"),
    "Lex": ("comparison", "post_lex"),
    "Instantiation": ("comparison", "post_instantiation"),
    "Precedence": ("language", "post_precedence"),
    "Regular": ("language", "post_regular"),
    "Mdd": ("language", "post_regular"),
    "Sum": ("counting", "post_sum"),
    "Count": ("counting", "post_count"),
    "NValues": ("counting", "post_nvalues"),
    "Cardinality": ("counting", "post_cardinality"),
    "Extremum": ("connection", "post_extremum"),
    "ExtremumArg": ("connection", "post_extremum_arg"),
    "Element": ("connection", "post_element"),
    "ElementMatrix": ("connection", "post_element_matrix"),
    "Channel": ("connection", "post_channel"),
    "ChannelValue": ("connection", "post_channel_value"),
    "Circuit": ("connection", "post_circuit"),
    "NoOverlap": ("packing", "post_no_overlap"),
    "Cumulative": ("packing", "post_cumulative"),
    "BinPacking": ("packing", "post_bin_packing"),
}


@cache
def _poster(name: str) -> Callable[[Builder, Any], None]:
    module, function = POSTERS[name]
    return getattr(importlib.import_module(f"cspsolver.build.{module}"), function)


def post(b: Builder, constraint: Constraint) -> None:
    """Post a constraint of the instance."""
    from cspsolver.build.predicates import require

    b.tick()
    try:
        if constraint.kind not in ("intension", "group"):
            operands = constraint.operands()
            for operand in operands:
                if type(operand) is Call and (defined := definedness(operand)) is not None:
                    require(b, defined)
            if b.faithful and len(scope := constraint.scope()) == 2:
                b.connect(*scope)
        _poster(type(constraint).__name__)(b, constraint)
    except CspError as error:
        error.line = error.line or constraint.line
        raise
    except OverflowError as error:
        raise b.too_large(constraint.line) from error
