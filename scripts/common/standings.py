"""The tables of a comparison of solvers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from common.solvers import OURS, RELEASE
from common.verdicts import Verdict

from cspsolver.campaign.tables import Table, mark_least, seconds

Line = dict[str, Verdict]  # one file, by solver
Lines = dict[tuple[str, str], Line]  # by series and file name


def _blocks(lines: Lines) -> list[dict[str, list[Line]]]:
    series = defaultdict(list)
    for (name, _), line in lines.items():
        series[name].append(line)
    return [series, {"Total": list(lines.values())}]


def _times(lines: Sequence[Line], solvers: Sequence[str], unsolved: float) -> list[float]:
    """Of the fastest of `solvers` on each file, or `unsolved` if none solved it."""
    times = ([time for solver in solvers if (time := line[solver].time) is not None] for line in lines)
    return [min(found, default=unsolved) for found in times]


def _ratio(ours: float, theirs: float) -> str:
    return f"{ours / theirs:.2f}" if theirs else "-"


def tables(lines: Lines, solvers: Sequence[str], limit: float, clock: str) -> Iterator[Table]:
    others = [solver for solver in solvers if solver != OURS]
    peers = [solver for solver in others if solver != RELEASE]
    rivals = {other: [other] for other in others} | ({"best peer": peers} if len(peers) > 1 else {})
    against = rivals if OURS in solvers else {}
    teams = {solver: [solver] for solver in solvers} | rivals

    def solved(name: str, part: list[Line]) -> list[str]:
        counts = [sum(any(line[one].time is not None for one in team) for line in part) for team in teams.values()]
        return [name, str(len(part)), *mark_least(list(map(str, counts)), [-count or None for count in counts])]

    def par2(name: str, part: list[Line]) -> list[str]:
        scores = {label: fmean(_times(part, team, 2 * limit)) for label, team in teams.items()}
        ratios = [_ratio(scores[OURS], scores[rival]) for rival in against]
        useful = [score if score < 2 * limit else None for score in scores.values()]
        return [name, *mark_least(list(map(seconds, scores.values())), useful), *ratios]

    def total(name: str, part: list[Line]) -> list[str]:
        sums = {label: sum(_times(part, team, limit)) for label, team in teams.items()}
        ratios = [_ratio(sums[OURS], sums[rival]) for rival in against]
        return [name, *mark_least(list(map(seconds, sums.values())), list(sums.values())), *ratios]

    def optima(name: str, part: list[Line]) -> list[str]:
        counts = [sum(line[one].time is not None and line[one].cost is not None for line in part) for one in solvers]
        return [name, str(len(part)), *mark_least(list(map(str, counts)), [-count or None for count in counts])]

    def costs(name: str, part: list[Line]) -> list[str]:
        tallies = [Counter(_duel(line[OURS].cost, line[other].cost) for line in part) for other in others]
        return [name, str(len(part)), *(f"{t['better']} / {t['worse']} / {t['equal']}" for t in tallies)]

    rows = [[solved(*part) for part in block.items()] for block in _blocks(lines)]
    notes = ["An optimum needs its proof. Best peer: the faster peer with a valid answer on each file."]
    yield Table(f"Files solved within {limit:g} s", ["Series", "Files", *teams], rows, 1, notes)

    rows = [[par2(*part) for part in block.items()] for block in _blocks(lines)]
    notes = [f"Mean {clock} time; an unsolved file counts as twice the limit. A ratio under 1 is in our favour."]
    yield Table("PAR2 in seconds", ["Series", *teams, *(f"us / {rival}" for rival in against)], rows, 1, notes)

    rows = [[total(*part) for part in block.items()] for block in _blocks(lines)]
    notes = ["An unsolved file counts as the limit, so a total that has one is too low."]
    yield Table("Total time in seconds", ["Series", *teams, *(f"us / {rival}" for rival in against)], rows, 1, notes)

    if optimised := {name: line for name, line in lines.items() if any(run.optimising for run in line.values())}:
        rows = [[optima(*part) for part in block.items()] for block in _blocks(optimised)]
        notes = ["On the files with an objective. A proof that there is no solution is not counted here."]
        yield Table(f"Optima proved within {limit:g} s", ["Series", "Files", *solvers], rows, 1, notes)

    costed = {name: line for name, line in lines.items() if any(run.cost is not None for run in line.values())}
    if costed and against:
        rows = [[costs(*part) for part in block.items()] for block in _blocks(costed)]
        notes = ["On the files where some solver has a solution. Any solution is better than none."]
        yield Table("Our final cost: better / worse / equal", ["Series", "Files", *others], rows, 1, notes)


def gap(cost: int | None, record: int) -> float:
    """How much worse the cost is, over the larger of the two in size, and at most 1. Less is better for both."""
    if cost is None:
        return 1
    return min(1, (cost - record) / max(abs(cost), abs(record))) if cost > record else 0


def record_tables(lines: Lines, solvers: Sequence[str]) -> Iterator[Table]:
    """For the files that have a record. A family is the part of a file's name before the first hyphen."""
    families: dict[str, list[tuple[int, Line]]] = defaultdict(list)
    for (_, file), line in lines.items():
        records = [run.record for run in line.values() if run.record is not None]
        if records:
            families[re.split(r"[-.]", file)[0]].append((min(records), line))
    if not families:
        return

    def row(name: str, part: list[tuple[int, Line]]) -> list[str]:
        gaps = [fmean(gap(line[solver].cost, record) for record, line in part) for solver in solvers]
        runs = [[line[solver] for _, line in part] for solver in solvers]
        missing = [sum(run.cost is None for run in own) for own in runs]
        proved = [sum(run.cost is not None and run.time is not None for run in own) for own in runs]
        cells = [f"{mean:.1%} / {none} / {optima}" for mean, none, optima in zip(gaps, missing, proved)]
        return [name, str(len(part)), *mark_least(cells, gaps)]

    everything = [file for part in families.values() for file in part]
    rows = [[row(*family) for family in families.items()], [row("Total", everything)]]
    notes = ["A gap is how much worse a cost is than the record, over the larger in size. No solution counts as 100%."]
    title = "Mean gap to the records / files with no solution / optima proved"
    yield Table(title, ["Family", "Files", *solvers], rows, 1, notes)


def file_table(lines: Lines, solvers: Sequence[str], limit: float) -> Table:
    rows = []
    for name, line in lines.items():
        times = [line[solver].time for solver in solvers]
        cells = [f"> {limit:g}" if time is None else seconds(time) for time in times]
        rows.append(["/".join(name), *mark_least(cells, times)])
    return Table("Seconds for each file", ["File", *solvers], [rows], 1, [])


def _duel(ours: int | None, theirs: int | None) -> str:
    if ours == theirs:
        return "equal"
    return "better" if theirs is None or (ours is not None and ours < theirs) else "worse"


def remarks(lines: Lines, solvers: Sequence[str]) -> Iterator[str]:
    if OURS in solvers and "ace" in solvers:
        heavy = {name: line for name, line in lines.items() if line[OURS].mem_mib >= line["ace"].mem_mib}
        yield f"Files where our peak memory is not below ACE's: {len(heavy)} of {len(lines)}"
        for name, line in heavy.items():
            yield f"- {'/'.join(name)}: {line[OURS].mem_mib} MiB against {line['ace'].mem_mib}"
        yield ""
    found = [
        f"- {solver} on {'/'.join(name)}: {line[solver].remark}"
        for solver in solvers
        for name, line in lines.items()
        if line[solver].remark
    ]
    yield f"Answers that are wrong or unconfirmed: {len(found)}"
    yield from found
