"""The options of a run: one table, shared by the command line, the API and campaigns."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, SupportsFloat, SupportsIndex

from cspsolver.errors import OptionError
from cspsolver.spelling import suggestion

Start = str | os.PathLike[str] | Mapping[str, int | str | None]  # A file, or values by name.

AUTO = "auto"
CHOICES = {
    "pre": (
        *("auto", "AC", "SAC1", "SAC3", "sCPC8", "sCDC1", "sDC1"),
        *("sPC8", "sPPC", "sC3C", "s3C", "sC2SAC", "s2SAC", "BiSAC", "MaxRPC"),
    ),
    "heur": ("auto", "dom/wdeg", "dom/ddeg", "dom", "lex", "cacd", "frba/dom", "pick/dom"),
    "alldiff": ("gac", "clique"),
    "restarts": ("auto", "none", "luby", "geometric"),
    "values": ("auto", "min", "max", "random", "saved"),
}
PAIR_CONSISTENCIES = ("sCPC8", "sCDC1", "sDC1", "sPC8", "sPPC", "sC3C", "s3C", "sC2SAC", "s2SAC")
LIMITS = ("timeout", "pre_timeout", "node_limit", "memory_limit", "cpu_timeout")
NUMBERS = (*LIMITS, "gap", "solutions")  # Each may be None.
OF_SEARCH = ("start", "values", "restarts", "last_conflict", "learn", "lp", "node_limit", "gap", "scheduler")
SWITCHES = ("pre_only", "count", "symmetry", "last_conflict", "learn", "lp", "all_optimal")


@dataclass(frozen=True)
class Options:
    """Public. Each field is the command-line option of the same name; choices ignore letter case."""

    pre: str = "auto"
    heur: str = "auto"
    timeout: float | None = None
    pre_timeout: float | None = None
    node_limit: int | None = None
    memory_limit: int | None = None  # MiB
    pre_only: bool = False
    alldiff: str = "gac"
    count: bool = False
    symmetry: bool | None = None  # None leaves it to pre="auto"
    restarts: str = "auto"  # "auto" means none under a named heuristic
    values: str = "auto"  # "auto" means min under a named heuristic
    last_conflict: bool = False  # It is always on under heur="auto".
    jobs: int = 1
    seed: int = 0
    learn: bool | None = None  # None leaves it to heur="auto"; a named heuristic then does not learn
    lp: bool | None = None  # Whether to use the linear relaxation. None leaves it to heur="auto".
    gap: float | None = None  # Stop once the cost is proved to be within this fraction of the optimum.
    solutions: int | None = None  # Stop counting or listing after so many. It implies `count`.
    all_optimal: bool = False  # Prove the optimum, and then count the solutions of that cost.
    start: Start | None = None
    scheduler: str | None = None  # The address of a Dask scheduler, whose workers are to search subproblems.
    cpu_timeout: float | None = None

    def __post_init__(self) -> None:
        self._check_types()
        for name in CHOICES:
            object.__setattr__(self, name, canonical(name, getattr(self, name)))
        for name in LIMITS:
            limit = getattr(self, name)
            if limit is not None and (math.isnan(limit) or limit < 0):
                raise OptionError(f"{name.replace('_', '-')} must be zero or more, not {limit}")
        if self.gap is not None and not 0 <= self.gap < math.inf:
            raise OptionError(f"gap must be a fraction of zero or more, such as 0.05 for 5%; not {self.gap}")
        if self.jobs < 1:
            raise OptionError(f"jobs must be at least 1, not {self.jobs}")
        self._resolve_counting()
        if self.gap is not None and self.count:
            raise OptionError("counting or listing solutions ignores their cost, so it cannot go with a gap")
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            raise OptionError(f"scheduler must be an address, such as tcp://10.0.0.1:8786; not {self.scheduler!r}")
        if self.symmetry and self.count:
            raise OptionError("symmetry breaking discards solutions, so it cannot go with counting or listing them")

    def input_files(self) -> list[str | os.PathLike[str]]:
        """Those that the run reads beside the instance, and so must not write."""
        return [] if self.start is None or isinstance(self.start, Mapping) else [self.start]

    def without_effect(self, has_objective: bool) -> list[str]:
        """A remark for each option that was given, and that this run cannot use."""
        given = [field.name for field in fields(self) if getattr(self, field.name) != field.default]
        if self.pre_only:
            idle = [name for name in given if name in OF_SEARCH]
            return [f"{name.replace('_', '-')} has no effect on what preprocessing removes" for name in idle]
        if self.count and self.restarts in ("luby", "geometric") and not self.learn:
            return ["restarts has no effect on a count"]
        return ["gap has no effect without an objective"] if "gap" in given and not has_objective else []

    def _check_types(self) -> None:
        for name in NUMBERS:
            if not isinstance(getattr(self, name), SupportsFloat | None):
                raise self._wrong_type(name, "a number")
        if isinstance(self.seed, float) and self.seed % 1 == 0:
            object.__setattr__(self, "seed", int(self.seed))
        for name in "jobs", "seed":
            if not isinstance(getattr(self, name), SupportsIndex):
                raise self._wrong_type(name, "an integer")
            object.__setattr__(self, name, int(getattr(self, name)))  # One of numpy's would overflow.
        for name in SWITCHES:  # A number counts as true or false. Text does not, since "no" would be true.
            if not isinstance(getattr(self, name), SupportsFloat | None):
                raise self._wrong_type(name, "True or False")
        if not isinstance(self.start, str | bytes | os.PathLike | Mapping | None):
            raise self._wrong_type("start", "a path, or a mapping from names to values")

    def _wrong_type(self, name: str, wanted: str) -> OptionError:
        return OptionError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

    def _resolve_counting(self) -> None:
        """Afterwards, `count` says whether the first search counts. That of `all_optimal` does not."""
        if self.solutions is not None and self.solutions < 1:
            raise OptionError(f"solutions must be at least 1, not {self.solutions}")
        object.__setattr__(self, "count", (self.count or self.solutions is not None) and not self.all_optimal)
        if self.all_optimal and (self.gap is not None or self.pre_only):
            raise OptionError("all-optimal must prove the optimum, so it cannot go with a gap or with pre-only")
        if self.start is not None and self.count:
            raise OptionError("counting or listing solutions visits them all, so it cannot go with a start")


def options_from(keywords: Mapping[str, Any]) -> Options:
    """The options that a caller of the API gave."""
    names = [field.name for field in fields(Options)]
    if unknown := sorted(keywords.keys() - names):
        raise OptionError(f"unknown option {', '.join(unknown)}.{suggestion(unknown[0], names)}")
    return Options(**keywords)


def canonical(option: str, value: str) -> str:
    """The listed spelling of a choice."""
    for choice in CHOICES[option]:
        if choice.lower() == str(value).lower():
            return choice
    choices = CHOICES[option]
    raise OptionError(f"{option} must be one of {', '.join(choices)}; not {value!r}.{suggestion(str(value), choices)}")
