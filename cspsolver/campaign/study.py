"""Rows arranged for comparison: instances down, configurations across."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cspsolver.campaign.plan import DEFAULTS, ENDING, Settings, natural
from cspsolver.campaign.results import Record
from cspsolver.errors import OptionError
from cspsolver.options import CHOICES, PAIR_CONSISTENCIES
from cspsolver.result import ERROR, OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, UNSUPPORTED

UNITS = {"timeout": " s", "cpu_timeout": " s", "pre_timeout": " s", "memory_limit": " MiB"}

PAR_PENALTY = 2  # PAR2, the penalised average run time, counts an unsolved instance as this many timeouts
# A run was starved of CPU if its wall time passes its CPU time by both this factor and this many seconds.
STARVED_FACTOR, STARVED_SECONDS = 1.5, 1.0

Name = tuple[str, str]  # series, file name


def solved(record: Record) -> bool:
    """Whether the run did all it was asked: prove an optimum or reach its gap, or complete a count."""
    if ("pre_only", True) in record.settings and cut_short(record):
        return False
    if record.limit in ("gap", "solutions"):
        return True
    if ("all_optimal", True) in record.settings:
        return record.complete
    if record.status == SATISFIABLE:
        return record.objective is None and (record.complete or ("count", True) not in record.settings)
    if record.status == UNKNOWN:
        return record.limit is None and ("pre_only", True) in record.settings
    return record.status in (UNSATISFIABLE, OPTIMUM)


def failed(record: Record) -> bool:
    return record.status in (ERROR, UNSUPPORTED)


def cut_short(record: Record) -> bool:
    """Whether preprocessing ended before its fixed point, so that its counters are not those of the consistency."""
    return record.pre_complete is False and not failed(record)


def maybe_cut_short(record: Record) -> bool:
    """Whether the row does not say, although the run had a limit that stops preprocessing and leaves no other sign."""
    limited = any(name in ("pre_timeout", "memory_limit") for name, _ in record.settings)
    return record.pre_complete is None and limited and not failed(record)


def maybe_whole_alldiff(record: Record) -> bool:
    """Whether the row does not say, although under its options a pair consistency may meet a whole allDifferent."""
    if record.whole_alldiff is not None or failed(record):
        return False
    options = _options(record.settings)
    return options["pre"] in PAIR_CONSISTENCIES and options["alldiff"] != "clique"


def starved(record: Record) -> bool:
    """Whether the run waited for much of its time. That costs it nothing if it is held to its CPU time alone."""
    settings = dict(record.settings)
    if "cpu_timeout" in settings and record.wall < settings.get("timeout", math.inf):
        return False
    return record.wall > max(STARVED_FACTOR * record.cpu, record.cpu + STARVED_SECONDS)


@dataclass
class Comparison:
    """Configurations side by side, on the instances that all of them ran."""

    title: str  # the options that they share
    columns: list[str]
    timeouts: list[float | None]  # in wall or CPU time, whichever is less
    series: dict[str, dict[str, list[Record]]]  # by series, then by instance: a record for each column
    unfinished: int  # instances left out because a configuration has not run them

    @property
    def lines(self) -> list[list[Record]]:
        """For each instance, its record in each column."""
        return [line for instances in self.series.values() for line in instances.values()]


@dataclass
class Score:
    """One configuration on some instances."""

    instances: int
    solved_by_all: int
    solved: int
    mean_cpu: float | None  # on the instances solved by all
    par2: float | None  # mean CPU time, with twice the timeout for an unsolved instance
    best: bool = False

    @property
    def extra(self) -> int:
        """The "(+k)" of the paper's tables."""
        return self.solved - self.solved_by_all


def scores(lines: Sequence[Sequence[Record]], timeouts: Sequence[float | None]) -> list[Score]:
    """As in the paper, the best configuration solves the most, then has the least mean time."""
    grid = [[record.cpu if solved(record) else None for record in line] for line in lines]
    common = [line for line, times in zip(lines, grid) if None not in times]
    found = []
    for column, timeout in enumerate(timeouts):
        times = [time for line in grid if (time := line[column]) is not None]
        missed = len(lines) - len(times)
        mean = sum(line[column].cpu for line in common) / len(common) if common else None
        par2 = None  # with no timeout, an unsolved instance has no penalty
        if lines and (timeout is not None or not missed):
            par2 = (sum(times) + PAR_PENALTY * missed * (timeout or 0)) / len(lines)
        found.append(Score(len(lines), len(common), len(times), mean, par2))
    ranks = [(-score.solved, score.mean_cpu or 0) for score in found]
    for score, rank in zip(found, ranks):
        score.best = len(found) > 1 and score.solved > 0 and rank == min(ranks)
    return found


def latest(records: Sequence[Record]) -> list[Record]:
    """The last row of each run, on the last content of each file."""
    names = [name_of(record) for record in records]
    hashes = {name: record.hash for name, record in zip(names, records)}
    runs = {(name, record.settings): record for name, record in zip(names, records) if record.hash == hashes[name]}
    return list(runs.values())


def with_versions(records: Iterable[Record]) -> list[Record]:
    """Make the solver's version one more setting, so that a run by another version is another run."""
    return [record._replace(settings=(*record.settings, ("version", record.version))) for record in records]


def name_of(record: Record) -> Name:
    return record.series, os.path.basename(record.instance)


def select(records: Sequence[Record], conditions: Iterable[str]) -> list[Record]:
    """Keep the records that meet every NAME=VALUE,VALUE condition, on an option, the series or the instance."""
    kept = list(records)
    for condition in conditions:
        name, _, listed = condition.partition("=")
        name = name.replace("-", "_").lower()
        wanted = {listed.lower(), *listed.lower().split(",")}  # the whole too, since a series may have a comma in it
        if name not in (*DEFAULTS, "series", "instance", "version") or not listed:
            raise OptionError(
                f"--where takes NAME=VALUE, where NAME is series, instance, version or one of {', '.join(DEFAULTS)}"
            )
        if name == "series":
            values = [record.series for record in kept]
        elif name == "instance":  # named as in the tables, with no ending
            values = [ENDING.sub("", os.path.basename(record.instance)) for record in kept]
            wanted |= {ENDING.sub("", one) for one in wanted}
        else:
            texts = {settings: _text(_options(settings)[name]) for settings in {record.settings for record in kept}}
            values = [texts[record.settings] for record in kept]
        kept = [record for record, value in zip(kept, values) if value.lower() in wanted]
        if not kept:
            raise OptionError(f"no run has {condition}; there are {', '.join(dict.fromkeys(values))}")
    return kept


def compare(records: Sequence[Record], across: str | None = None) -> list[Comparison]:
    """One comparison for each setting of the options other than `across`; "all" puts everything in one.

    By default it is across `pre`, as in the paper, unless no two configurations differ in `pre` alone.
    """
    runs: dict[Settings, dict[Name, Record]] = defaultdict(dict)
    for record in records:
        runs[record.settings][name_of(record)] = record
    groups: dict[Settings, list[Settings]] = defaultdict(list)
    for settings in sorted(runs, key=_order):
        other_options = tuple((name, value) for name, value in settings if name != (across or "pre"))
        groups[other_options].append(settings)
    if across == "all" or (across is None and len(groups) == len(runs)):
        groups = {(): sorted(runs, key=_order)}
    return [_comparison({settings: runs[settings] for settings in group}) for group in groups.values()]


def _comparison(runs: Mapping[Settings, Mapping[Name, Record]]) -> Comparison:
    """The options that vary name the columns, and those that do not make the title."""
    options = [_options(settings) for settings in runs]
    names = list(dict.fromkeys(name for values in options for name in values))
    varying = [name for name in names if len({values.get(name) for values in options}) > 1] or ["pre"]
    shared = [name for name in names if name not in varying]
    shown = [name for name in shared if name in ("pre", "heur") or options[0][name] != DEFAULTS.get(name)]
    everything = {name for column in runs.values() for name in column}
    common = everything.intersection(*runs.values())
    series: dict[str, dict[str, list[Record]]] = defaultdict(dict)
    for folder, file in sorted(common, key=lambda name: (natural(name[0]), natural(name[1]))):
        short = ENDING.sub("", file)
        label = file if short in series[folder] else short  # a.xml and a.xml.gz must not share a line
        series[folder][label] = [column[folder, file] for column in runs.values()]
    return Comparison(
        title=", ".join(f"{name.replace('_', '-')} {_text(options[0][name])}{UNITS.get(name, '')}" for name in shown),
        columns=[" ".join(_label(name, values.get(name)) for name in varying) for values in options],
        timeouts=[_timeout(values) for values in options],
        series=dict(series),
        unfinished=len(everything) - len(common),
    )


def _options(settings: Settings) -> dict[str, Any]:
    return DEFAULTS | dict(settings)


def _timeout(options: Mapping[str, Any]) -> float | None:
    return min((options[name] for name in ("timeout", "cpu_timeout") if options[name] is not None), default=None)


def _order(settings: Settings) -> list[Any]:
    """Choices as the help lists them, which for `pre` is the paper's order."""
    options = _options(settings)
    # A choice that only a later release knows comes last.
    ranks = [(*choices, options[name]).index(options[name]) for name, choices in CHOICES.items()]
    return [ranks, natural(str(settings))]


def _label(name: str, value: object) -> str:
    return _text(value) if name in ("pre", "heur") else f"{name.replace('_', '-')}={_text(value)}"


def _text(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "unset"}[value]
    return f"{value:g}" if isinstance(value, float) else str(value)
