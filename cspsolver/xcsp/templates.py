"""Groups of predicates, made ready for writing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cspsolver.model.expression import Term, Var, as_template
from cspsolver.model.generic import Group, Intension


def closed_template(group: Group, rewrite: Callable[[Term], Term]) -> tuple[Term, Group]:
    """The rewritten template, whose variables all are parameters, numbered as they appear, and the group of it."""
    assert isinstance(group.template, Intension)
    template, leaves = as_template(rewrite(group.template.predicate))
    arguments = np.empty((len(group.arguments), len(leaves)), dtype=np.int64)
    for column, leaf in enumerate(leaves):
        arguments[:, column] = leaf.index if isinstance(leaf, Var) else group.arguments[:, leaf.index]
    is_variable = tuple(isinstance(leaf, Var) or group.is_variable[leaf.index] for leaf in leaves)
    return template, replace(group, template=Intension(template), arguments=arguments, is_variable=is_variable)
