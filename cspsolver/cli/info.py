"""`cspsolve info`: the size and the shape of an instance."""

import json
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from cspsolver.cli.exits import about, one_line
from cspsolver.cli.help import FILE, Shown

if TYPE_CHECKING:
    from cspsolver.model.domain import Ints
    from cspsolver.model.generic import Group
    from cspsolver.model.instance import Instance

SHOWN_LETTERS = 120  # of an objective that is an expression
WORD_BITS, WORD_BYTES = 64, 8
UNITS = ("KiB", "MiB", "GiB", "TiB")


@click.command("info", short_help="Describe an instance.")
@click.argument("file", type=FILE)
@click.option("--format", "form", type=Shown(("text", "json")), default="text")
def command(file: str, form: str) -> None:
    """Describe FILE: variables, domains, constraints by kind and arity, density, and the memory sDC1 may need.

    \b
    Examples:
      cspsolve info queens-8.xml
      cspsolve info scen11.xml.bz2 --format json
    """
    from cspsolver.xcsp.reader import read

    with about(file):
        facts = describe(read(file))
    print(json.dumps(facts) if form == "json" else "\n".join(map(one_line, _lines(facts))))


def describe(instance: "Instance") -> dict[str, Any]:
    import numpy as np

    from cspsolver.model.generic import Group

    n = len(instance.variables)
    kinds: Counter[tuple[str, int]] = Counter()
    pairs: set[int] = set()  # x * n + y for each two variables x < y that share a binary constraint
    for constraint in instance.constraints:
        if isinstance(constraint, Group):
            scopes = np.sort(_scopes(constraint), axis=1)
            arities = np.count_nonzero(np.diff(scopes, axis=1, prepend=-1), axis=1)
            kinds.update({(constraint.template.kind, a): k for a, k in Counter(arities.tolist()).items()})
            if len(binary := scopes[arities == 2]):
                pairs.update((binary[:, 0] * n + binary[:, -1]).tolist())
        else:
            scope = sorted(variable.index for variable in constraint.scope())
            kinds[constraint.kind, len(scope)] += 1
            if len(scope) == 2:
                pairs.add(scope[0] * n + scope[1])
    sizes = [variable.domain.size for variable in instance.variables]
    domains = [variable.domain for variable in instance.used]
    from cspsolver.build import tuning as build_tuning
    from cspsolver.build.base.builder import is_wide

    narrow = [domain.size for domain in domains if not is_wide(domain, build_tuning.FAITHFUL_BITSET)]
    words = [(size + WORD_BITS - 1) // WORD_BITS for size in narrow]
    objective = instance.objective
    return {
        "instance": instance.name,
        "format": instance.format,
        "objective": objective and objective.describe(),
        "variables": n,
        "unconstrained": n - len(domains),
        "values": sum(sizes),
        "min_domain": min(sizes, default=0),
        "max_domain": max(sizes, default=0),
        "wide_intervals": len(domains) - len(narrow),
        "constraints": kinds.total(),
        "kinds": [{"kind": kind, "arity": arity, "count": count} for (kind, arity), count in sorted(kinds.items())],
        "binary_pairs": len(pairs),
        "density": 2 * len(pairs) / (n * (n - 1)) if n > 1 else 0.0,
        # Two bit matrices for every pair: a row of words for each value of one variable, over the other.
        "sdc1_bytes": WORD_BYTES * (sum(narrow) * sum(words) - sum(size * width for size, width in zip(narrow, words))),
    }


def _scopes(group: "Group") -> "Ints":
    """The variable indexes of each member, perhaps with repeats."""
    import numpy as np

    from cspsolver.model.expression import Param, Term, Var, substitute

    columns: dict[Term, Ints] = {}

    def note(leaf: Term) -> Term:
        if isinstance(leaf, Var):
            columns[leaf] = np.full(len(group.arguments), leaf.index)
        elif isinstance(leaf, Param) and group.is_variable[leaf.index]:
            columns[leaf] = group.arguments[:, leaf.index]
        return leaf

    group.template.map_operands(lambda term: substitute(term, note))
    return np.array(list(columns.values()), dtype=np.int64).reshape(len(columns), len(group.arguments)).T


def _lines(facts: dict[str, Any]) -> list[str]:
    mean = facts["values"] / max(facts["variables"], 1)
    unconstrained = f" ({facts['unconstrained']:,} in no constraint)" if facts["unconstrained"] else ""
    wide = f" ({facts['wide_intervals']:,} wide intervals take no part)" if facts["wide_intervals"] else ""
    objective = facts["objective"] or "none"
    if len(objective) > SHOWN_LETTERS:
        objective = objective[:SHOWN_LETTERS] + "..."
    rows = [
        ("instance", facts["instance"]),
        ("format", facts["format"]),
        ("objective", objective),
        ("variables", f"{facts['variables']:,}{unconstrained}"),
        ("domain sizes", f"{facts['min_domain']:,} to {facts['max_domain']:,}, mean {mean:,.1f}"),
        ("values", f"{facts['values']:,}"),
        ("constraints", f"{facts['constraints']:,}"),
        *[(f"  {row['kind']}", f"{row['count']:,} of arity {row['arity']:,}") for row in facts["kinds"]],
        ("density", f"{facts['density']:.3g} ({facts['binary_pairs']:,} pairs under a binary constraint)"),
        ("sDC1 memory", f"at most {_amount(facts['sdc1_bytes'])}{wide}"),
    ]
    return [f"{label:<17}{value}" for label, value in rows]


def _amount(size: int) -> str:
    """A number of bytes, in the largest unit of which there is at least one."""
    shown = f"{size} bytes"
    for power, unit in enumerate(UNITS, 1):
        if size >= 1024**power:
            shown = f"{size / 1024**power:,.1f} {unit}"
    return shown
