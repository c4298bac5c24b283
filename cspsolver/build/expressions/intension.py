"""Posting `intension`. Most instances need no decomposition, so its modules are imported only when one does."""

from cspsolver.build.base.arithmetic import definedness
from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.predicates import post_whole
from cspsolver.model.generic import Intension


def post_intension(b: Builder, constraint: Intension) -> None:
    predicate = constraint.predicate
    if post_whole(b, predicate, check_divisors=True):
        return
    from cspsolver.build.expressions.decompose import enforce, require

    if (defined := definedness(predicate)) is not None:
        require(b, defined)
    enforce(b, predicate)
