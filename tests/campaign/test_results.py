import json
from itertools import permutations
from pathlib import Path

import pytest

from cspsolver.campaign.agreement import Agreement
from cspsolver.campaign.plan import hash_of
from cspsolver.campaign.results import open_results, read_records, record_of
from cspsolver.errors import InputError
from cspsolver.result import FIELDS
from tests.support.commands import xcsp3


def line_of(row):
    return json.dumps(row).encode() + b"\n"


@pytest.mark.slow
def test_a_line_torn_at_any_byte_is_dropped_and_nothing_else(tmp_path, row):
    path = tmp_path / "runs.jsonl"
    first, second = line_of(row("s/a.xml")), line_of(row("s/b.xml", solution={"x": 1}))
    for cut in range(len(second)):
        path.write_bytes(first + second[:cut])
        assert len(read_records(path)) == (2 if cut == len(second) - 1 else 1)


@pytest.mark.parametrize("tail", [b"{", b'{"format": 1, "inst', b"\0\0\0"])
def test_opening_cuts_a_torn_line(tmp_path, row, tail):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(line_of(row()) + tail)
    with open_results(path) as results:
        results.append(row("s/b.xml"))
    assert path.read_bytes() == line_of(row()) + line_of(row("s/b.xml"))


def test_a_whole_row_without_its_newline_is_kept(tmp_path, row):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(line_of(row())[:-1])
    with open_results(path) as results:
        results.append(row("s/b.xml"))
    assert [record.instance for record in read_records(path)] == ["s/a.xml", "s/b.xml"]


@pytest.mark.parametrize("content", [b"my notes", b"<instance/>\n", b'{"status": "UNKNOWN"}', b"[1]\n", b"\xff\n"])
def test_another_kind_of_file_is_refused_untouched(tmp_path, content):
    path = tmp_path / "precious"
    path.write_bytes(content)
    with pytest.raises(InputError, match="line 1: not a row"), open_results(path):
        pass
    assert path.read_bytes() == content


def test_a_newer_format_asks_for_an_upgrade(row):
    with pytest.raises(InputError, match="upgrade"):
        record_of(row() | {"format": 2})


def test_keys_may_come_in_any_order(tmp_path, row):
    path = tmp_path / "runs.jsonl"
    path.write_text(json.dumps(row(solution={"x": 1}), sort_keys=True) + "\n")
    assert read_records(path) == [record_of(row())]


def test_a_file_of_version_1_still_opens(row):
    path = Path(__file__).with_name("version-1.jsonl")  # frozen: never regenerate it
    records = read_records(path)
    assert [(record.instance, dict(record.settings)["pre"], record.status) for record in records] == [
        ("pigeons/broken.xml", "AC", "ERROR"),
        ("pigeons/broken.xml", "sDC1", "ERROR"),
        ("pigeons/fit.xml", "AC", "SATISFIABLE"),
        ("pigeons/fit.xml", "sDC1", "SATISFIABLE"),
        ("pigeons/tight.xml", "AC", "UNSATISFIABLE"),
        ("pigeons/tight.xml", "sDC1", "UNSATISFIABLE"),
    ]
    same = row(options={"pre": "AC", "heur": "dom/wdeg", "alldiff": "clique", "timeout": 60})
    assert records[0].settings == record_of(same).settings
    assert (
        set(FIELDS) - {"pre_complete", "conflicts", "bound"}
        <= json.loads(path.read_text().splitlines()[0]).keys()
        <= same.keys()
    )


COUNT = {"options": {"count": True}}


@pytest.mark.parametrize(
    ("first", "second", "disputed"),
    [
        ({"status": "SATISFIABLE"}, {"status": "UNSATISFIABLE"}, True),
        ({"status": "OPTIMUM FOUND", "objective": 3}, {"status": "UNSATISFIABLE"}, True),
        ({"status": "OPTIMUM FOUND", "objective": 3}, {"status": "OPTIMUM FOUND", "objective": 4}, True),
        ({"solutions": 5, "complete": True, **COUNT}, {"solutions": 6, "complete": True, **COUNT}, True),
        ({"solutions": 5, "complete": False, **COUNT}, {"solutions": 6, "complete": True, **COUNT}, False),
        ({"solutions": 7, "complete": False, **COUNT}, {"solutions": 6, "complete": True, **COUNT}, True),
        ({"status": "OPTIMUM FOUND", "objective": 3}, {"objective": 4}, False),
        ({"status": "UNKNOWN"}, {"status": "UNSATISFIABLE"}, False),
        ({"digest": "old"}, {"status": "UNSATISFIABLE", "digest": "new"}, False),
    ],
)
def test_disagreements(row, first, second, disputed):
    assert bool(Agreement([record_of(row(**first)), record_of(row(**second))]).disputes) == disputed


@pytest.mark.parametrize(("goal", "better", "worse"), [("minimize", 2, 4), ("maximize", 4, 2)])
def test_a_bound_may_not_beat_an_optimum(row, tmp_path, goal, better, worse):
    path = tmp_path / "a.xml"
    path.write_text(xcsp3('<var id="x"> 0..9 </var>', "", f"<{goal}> x </{goal}>"))
    digest = hash_of(path)

    def disputes(*bounds):
        rows = [row(str(path), "OPTIMUM FOUND", digest, objective=3)]
        rows += [row(str(path), digest=digest, objective=bound) for bound in bounds]
        found = [list(Agreement(map(record_of, order)).disputes.values()) for order in permutations(rows)]
        assert len(set(map(len, found))) == 1
        return "".join(found[0])

    assert f"objective 3 with default options, but objective {better} so far" in disputes(better)
    assert not disputes(3, worse)
    path.write_text(path.read_text().replace(goal, "maximize" if goal == "minimize" else "minimize"))
    assert not disputes(worse)
    path.unlink()
    assert not disputes(better) and disputes(better, worse)
