"""What a run found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from cspsolver.errors import OptionError
from cspsolver.sense import Sense

if TYPE_CHECKING:
    from fractions import Fraction

SATISFIABLE = "SATISFIABLE"
UNSATISFIABLE = "UNSATISFIABLE"
OPTIMUM = "OPTIMUM FOUND"
UNKNOWN = "UNKNOWN"
UNSUPPORTED = "UNSUPPORTED"
ERROR = "ERROR"
ANSWERS = (SATISFIABLE, UNSATISFIABLE, OPTIMUM)
STATUSES = (*ANSWERS, UNKNOWN, UNSUPPORTED, ERROR)
# The values of `--expect`, and the statuses that meet each.
EXPECTATIONS = {"sat": (SATISFIABLE, OPTIMUM), "unsat": (UNSATISFIABLE,), "optimum": (OPTIMUM,)}

# The note of a run in which a pair consistency met such a constraint. Campaigns look for it.
WHOLE_ALLDIFF = "allDifferent is kept whole; the paper's results need --alldiff clique, which posts binary constraints"

Solution = dict[str, int | str]

# The columns of CSV and the keys of JSON, in order.
FIELDS = (
    *("instance", "status", "pre", "heur", "cpu", "wall", "pcpu", "nodes", "del_v", "del_t", "new_constraints"),
    *("mem_mib", "objective", "solutions", "complete", "error", "pre_complete", "conflicts", "bound"),
)
SMALLEST_SHOWN_GAP, LARGEST_SHOWN_GAP = 0.0001, 10


class Step(NamedTuple):
    """The best cost and the best bound, from some moment of a run on."""

    time: float  # Wall-clock seconds since the run began.
    cost: int | None
    bound: int | None


def gap_between(cost: int, bound: int) -> "Fraction":
    """How far the bound is from the cost, as a share of the cost's size. A cost of 0 counts as having size 1."""
    from fractions import Fraction

    return Fraction(abs(cost - bound), max(1, abs(cost)))


def percent(gap: float) -> str:
    """A gap for people to read. Only a closed one is shown as zero."""
    if 0 < gap < SMALLEST_SHOWN_GAP:
        return f"<{SMALLEST_SHOWN_GAP:.2%}"
    return f">{LARGEST_SHOWN_GAP:.0%}" if gap > LARGEST_SHOWN_GAP else f"{gap:.2%}"


@dataclass
class Result:
    """Public. The fields are those of `--format json`, which docs/command-line.md defines."""

    instance: str
    pre: str
    heur: str
    status: str = UNKNOWN
    cpu: float = 0.0
    wall: float = 0.0
    pcpu: float = 0.0
    nodes: int = 0
    del_v: int = 0
    del_t: int = 0
    new_constraints: int = 0
    mem_mib: int = 0
    objective: int | None = None
    solutions: int = 0
    complete: bool = False
    error: str | None = None
    solution: Solution | None = None
    # What ended the run early: "time", "node", "memory", "signal", "gap", "solutions" or "cluster".
    limit: str | None = None
    notes: list[str] = field(default_factory=list)
    pre_complete: bool = False  # Whether preprocessing reached its fixed point.
    conflicts: int = 0
    bound: int | None = None  # No solution is better than this. At an optimum it equals `objective`.
    minimize: bool | None = None  # Which way the objective goes, if there is one.
    steps: list[Step] = field(default_factory=list)  # How the cost and the bound moved.
    counted: bool = False  # Whether `solutions` is a count, and not how many a search for one or for the best met.

    @property
    def gap(self) -> float | None:
        """How far from the optimum the solution may be, as a fraction of its cost."""
        if self.objective is None or self.bound is None:
            return None
        return float(gap_between(self.objective, self.bound))

    def meets(self, expect: str | None = None, *, cost: int | None = None, count: int | None = None) -> bool | None:
        """True if this is the expected answer, False if it is another, and None if the run did not get that far.

        The arguments are those of `--expect`, `--expect-cost` and `--expect-count`.
        """
        verdicts = []
        if expect is not None:
            verdicts.append(self._has_status(expect.lower()))
        if cost is not None:
            verdicts.append(self._has_cost(cost))
        if count is not None:
            verdicts.append(self._has_count(count))
        if False in verdicts:
            return False
        return None if None in verdicts else True

    def _has_status(self, expect: str) -> bool | None:
        if expect not in EXPECTATIONS:
            raise OptionError(f"expect must be one of {', '.join(EXPECTATIONS)}; not {expect!r}")
        may_become_optimum = expect == "optimum" and self.status == SATISFIABLE and self.objective is not None
        if self.status not in ANSWERS or may_become_optimum:
            return None
        return self.status in EXPECTATIONS[expect]

    def _has_cost(self, cost: int) -> bool | None:
        if self.objective == cost:
            return True
        if self.status in ANSWERS and self.objective is None:
            return False
        sense = Sense.of(self.minimize)
        is_beaten = self.objective is not None and sense.is_better(self.objective, cost)
        is_out_of_reach = self.bound is not None and sense.is_better(cost, self.bound)
        return False if is_beaten or is_out_of_reach else None

    def _has_count(self, count: int) -> bool | None:
        if self.counted and (self.complete or self.solutions > count):
            return self.solutions == count
        return None

    def row(self) -> dict[str, Any]:
        """The fields without the solution, times rounded to a tenth of a millisecond."""
        values = {name: getattr(self, name) for name in FIELDS}
        return values | {name: round(values[name], 4) for name in ("cpu", "wall", "pcpu")}
