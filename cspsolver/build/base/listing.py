"""Finding the variables that must be bitsets, although their domains are large enough to be held by bounds.

A table, an index and a division go through a domain value by value, so its bounds would say too little. Such a domain
is called listed.
"""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import divides
from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Group, Intension
from cspsolver.model.instance import Instance


class Listing(NamedTuple):
    domains: Collection[Domain] = ()  # listed for every variable that has them
    variables: Collection[Var] = ()  # listed on their own, since most variables with their domain need not be


def listed_domains(instance: Instance) -> Listing:
    """What to list. Listing a whole domain is the quicker to build, so that is done where it wastes little."""
    if all(x.domain.size <= tuning.AUTO_BITSET for x in instance.variables):
        return Listing()
    needed = {x for constraint in instance.constraints for x in _needs_listing(constraint)}
    owners = Counter(x.domain for x in instance.variables)
    needing = Counter(x.domain for x in needed)
    domains = {domain for domain, count in needing.items() if count >= tuning.LISTED_FRACTION * owners[domain]}
    return Listing(domains, {x for x in needed if x.domain not in domains})


def _needs_listing(constraint: Constraint) -> list[Var]:
    template = constraint.template if isinstance(constraint, Group) else constraint
    if isinstance(template, Extension) and template.table.positive and len(template.terms) > 1:
        return [x for x in constraint.scope() if x.domain.size <= tuning.VALUES_PER_ROW * len(template.table.rows)]
    if isinstance(template, Intension) and divides(template.predicate):
        member = constraint.member(0) if isinstance(constraint, Group) else constraint
        if len(member.scope()) == 2:
            return [x for x in constraint.scope() if x.domain.size**2 <= tuning.LARGEST_DIVIDING]
    index = getattr(constraint, "index", None)
    return [index] if isinstance(index, Var) and index.domain.size <= tuning.LARGEST_INDEX else []
