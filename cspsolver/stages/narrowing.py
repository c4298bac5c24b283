"""`--pre auto`: building the network again, if propagation shows that many domains were declared far too large.

How a constraint is posted depends on the declared domains. A model may declare -10000..10000 for what can only be 0 or
1, or cut 1,000 values to 30 with a unary table. On the true domains, those get tables, clauses and matchings, and fit
in one word.
"""

from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.stages import tuning
from cspsolver.stages.building import Built


def narrowed_domains(built: Built) -> dict[Var, Domain]:
    """Propagate, and give the domains to build on, if they are worth building again for. No solution is lost."""
    net, variables = built.problem.net, built.instance.used
    large = [x for x in variables if x.domain.size > tuning.NARROWED_SIZE]
    if not large:
        return {}
    net.limits.resume(tuning.NARROWING_WORK)
    net.enforce()
    net.limits.resume()
    sizes = {x: net.d.cardinality(x.index) for x in variables}
    small = [x for x in large if sizes[x] <= min(tuning.NARROWED_SIZE, x.domain.size // tuning.NARROWING_GAIN)]
    # A fixed variable costs search nothing, whatever it was declared as.
    gaining, unfixed = sum(sizes[x] > 1 for x in small), sum(size > 1 for size in sizes.values())
    matchable = sum(sizes[x] > 1 and x.index in built.builder.unmatched for x in small)
    pays = gaining >= max(1, tuning.NARROWED_SHARE * unfixed) or matchable >= tuning.NARROWED_MATCHING
    return _domains_left(built, small) if pays and not net.wiped_out else {}


def _domains_left(built: Built, variables: list[Var]) -> dict[Var, Domain]:
    shared: dict[Domain, Domain] = {}  # Constraints share their tables only on the very same domain objects.
    by_bounds: dict[tuple[Domain, tuple[int, int]], Domain] = {}  # All that is left of a wide variable depends on.
    domains = {}
    for x in variables:
        if built.builder.holds_bounds_of(x):
            key = x.domain, built.builder.d.bounds(x.index)
            domain = by_bounds[key] = by_bounds[key] if key in by_bounds else built.domain_left(x)
        else:
            domain = built.domain_left(x)
        domains[x] = shared.setdefault(domain, domain)
    return domains
