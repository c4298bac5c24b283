"""What a run will do: its options, with each `auto` and each default resolved once.

Everything below the pipeline reads the plan and never the options, so a worker decides as its parent does.
"""

import math
from typing import NamedTuple

from cspsolver.options import AUTO, PAIR_CONSISTENCIES, Options

PLAIN_HEURISTIC = "dom/wdeg"  # Where `auto` must keep to one.


class Plan(NamedTuple):
    # Building and preprocessing
    adapts_network: bool  # `--pre auto`: build for speed, and strengthen between restarts. Else, the paper's network.
    consistency: str | None  # What to enforce after GAC, before search.
    cliques: bool  # allDifferent is posted as binary constraints.
    rebuilds: bool  # The network may be built again on narrowed domains.
    breaks_symmetries_first: bool
    breaks_symmetries_later: bool
    searches: bool

    # Search. A choice that is None is left to each method.
    named_heuristic: str | None
    values: str | None
    restarts: str | None
    last_conflict: bool
    always_learns: bool
    may_learn: bool
    always_relaxes: bool
    may_relax: bool
    counts: bool
    seed: int
    node_limit: int | None
    memory_limit: int | None  # MiB
    jobs: int
    scheduler: str | None
    counts_silently: bool = False  # Solutions are only counted, and not handed over one by one.

    @staticmethod
    def of(options: Options) -> "Plan":
        adapts_network = options.pre == AUTO
        return Plan(
            adapts_network=adapts_network,
            consistency=None if options.pre in (AUTO, "AC") else options.pre,
            cliques=options.alldiff == "clique",
            rebuilds=adapts_network and options.pre_timeout is None,
            breaks_symmetries_first=bool(options.symmetry),
            breaks_symmetries_later=adapts_network and options.symmetry is None,
            searches=not options.pre_only,
            named_heuristic=_named(options.heur),
            values=_named(options.values),
            restarts=_named(options.restarts),
            last_conflict=bool(options.last_conflict),
            always_learns=bool(options.learn),
            may_learn=options.learn is None or bool(options.learn),
            always_relaxes=bool(options.lp),
            may_relax=options.lp is None or bool(options.lp),
            counts=bool(options.count),
            seed=options.seed,
            node_limit=_whole(options.node_limit),
            memory_limit=options.memory_limit,
            jobs=options.jobs,
            scheduler=options.scheduler,
        )

    @property
    def adapts_search(self) -> bool:
        """Whether search chooses its own methods, heuristics and orders. A count must keep to one tree."""
        return self.named_heuristic is None and not self.counts

    @property
    def has_head_start(self) -> bool:
        """Whether local search may come before the network. A limit on nodes could not stop it."""
        is_free = self.searches and self.node_limit is None and not self.always_learns
        return self.adapts_network and self.adapts_search and is_free

    @property
    def heuristic(self) -> str:
        """The variable ordering of a search that keeps to one."""
        return self.named_heuristic or PLAIN_HEURISTIC

    @property
    def skips_idle_propagators(self) -> bool:
        """Whether an optional propagator may rest while it finds nothing."""
        return self.adapts_network or self.adapts_search

    @property
    def forbids_pairs(self) -> bool:
        return self.consistency in PAIR_CONSISTENCIES

    def for_racer(self) -> "Plan":
        """The workers of a race adapt, whatever heuristic the first search has."""
        return self._replace(named_heuristic=None)


def _whole(limit: float | None) -> int | None:
    return None if limit is None or limit == math.inf else int(limit)


def _named(choice: str) -> str | None:
    return None if choice == AUTO else choice
