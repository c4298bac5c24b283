"""Files that release 0.2.0 wrote from instances/ still open whole. Never write them again.

The results have their `host` blanked, and are otherwise as written.
"""

import json
import shutil
from pathlib import Path

import pytest

import cspsolver
from cspsolver.campaign.results import read_records
from tests.support.commands import INSTANCES, cspsolve

WRITTEN = Path(__file__).with_name("release-0.2.0")
RESULTS = WRITTEN / "results.jsonl"


def lines_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_every_figure_of_every_row_is_read():
    rows, records = lines_of(RESULTS), read_records(str(RESULTS), with_steps=True)
    assert len(records) == len(rows) == 8 and any(row["steps"] for row in rows)
    for record, row in zip(records, rows):
        fields = record._asdict()
        assert [list(step) for step in fields.pop("steps")] == row["steps"]
        assert dict(fields.pop("settings")).items() <= row["options"].items()
        assert {"nodes", "pcpu", "bound", "conflicts", "objective"} <= fields.keys() & row.keys()
        assert all(value == row[name] for name, value in fields.items() if name in row)


def test_report_shows_them_and_bench_resumes_them(tmp_path):
    assert "samples 4/4" in " ".join(cspsolve("report", RESULTS).stdout.split())
    (tmp_path / "samples").mkdir()
    shutil.copy(INSTANCES / "queens-4.xml", tmp_path / "samples")
    shutil.copy(RESULTS, tmp_path)
    options = "--pre", "AC,sDC1,SAC1", "--heur", "dom/wdeg", "--timeout", 60
    done = cspsolve("bench", "samples", *options, "--out", RESULTS.name, cwd=tmp_path)
    assert "2 already there, 1 new" in done.stdout
    assert (tmp_path / RESULTS.name).read_bytes().startswith(RESULTS.read_bytes())


@pytest.mark.parametrize(("name", "source"), [("queens-4-sDC1.xml", "queens-4"), ("golomb-5-sDC1.xml.gz", "golomb-5")])
def test_a_network_has_its_solutions_and_all_that_was_learned(name, source):
    paths = WRITTEN / name, INSTANCES / f"{source}.xml"
    written, original = (sorted(tuple(found.values()) for found in cspsolver.solutions(path)) for path in paths)
    assert written == original
    again = cspsolver.solve(paths[0], pre="sDC1", pre_only=True)
    assert (again.del_v, again.del_t, again.new_constraints) == (0, 0, 0)


@pytest.mark.parametrize(("name", "size"), [("langford-2-5-core.xml", 41), ("queens-knights-6-3-core.xml", 3)])
def test_a_core_is_whole_and_its_seal_holds(name, size, tmp_path):
    core = cspsolver.explain(WRITTEN / name)
    assert (core.status, core.minimal, len(core.constraints), core.total) == ("UNSATISFIABLE", True, size, size)
    core.write(shutil.copy(WRITTEN / name, tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_trace_is_what_is_written_today_and_is_not_lost(tmp_path):
    old = WRITTEN / "queens-4-sDC1.jsonl"
    path = Path(shutil.copy(old, tmp_path))
    cspsolver.preprocess(INSTANCES / "queens-4.xml", pre="sDC1", trace=path)
    then, now = lines_of(old), lines_of(path)
    assert then[0]["trace"] == now[0]["trace"] == 1 and len(then) == len(now)
    assert all(line.items() <= today.items() for line, today in zip(then[1:], now[1:]))
    assert path.with_name(f"{path.name}.bak").read_bytes() == old.read_bytes()
