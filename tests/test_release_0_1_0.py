"""Files that release 0.1.0 wrote from instances/ still open whole. Never write them again.

The results have their `host` blanked, and are otherwise as written.
"""

import json
import shutil
from pathlib import Path

import pytest

import cspsolver
from cspsolver.campaign.results import read_records
from tests.support.commands import INSTANCES, cspsolve

WRITTEN = Path(__file__).with_name("release-0.1.0")
RESULTS = WRITTEN / "results.jsonl"


def test_every_figure_of_every_row_is_read():
    rows = [json.loads(line) for line in RESULTS.read_text().splitlines()]
    records = read_records(str(RESULTS))
    assert len(records) == len(rows) == 7
    for record, row in zip(records, rows):
        fields = record._asdict()
        assert fields.pop("pre_complete") is None and fields.pop("conflicts") is None
        assert fields.pop("whole_alldiff") is None
        assert (fields.pop("bound"), fields.pop("minimize"), fields.pop("steps")) == (None, None, ())
        assert dict(fields.pop("settings")).items() <= row["options"].items()
        assert fields.items() <= row.items()


def test_report_shows_them_and_says_what_they_cannot():
    text = " ".join(cspsolve("report", RESULTS).stdout.split())
    assert "samples 3/3" in text and "do not say whether preprocessing finished: 1." in text and "(cut)" not in text


def test_bench_resumes_them(tmp_path):
    (tmp_path / "samples").mkdir()
    shutil.copy(INSTANCES / "queens-4.xml", tmp_path / "samples")
    shutil.copy(RESULTS, tmp_path)
    options = "--pre", "AC,sDC1,SAC1", "--heur", "dom/wdeg", "--timeout", 60
    done = cspsolve("bench", "samples", *options, "--out", RESULTS.name, cwd=tmp_path)
    assert "2 already there, 1 new" in done.stdout
    assert "has rows of version 0.1.0" in done.stderr and "not repeated for that: 2." in done.stderr
    assert (tmp_path / RESULTS.name).read_bytes().startswith(RESULTS.read_bytes())


@pytest.mark.parametrize(
    ("name", "source", "pre"),
    [
        ("queens-4-sDC1.xml", "queens-4", "sDC1"),
        ("all-interval-7-sDC1.xml.xz", "all-interval-7", "sDC1"),
        ("golomb-5-sCDC1.xml.gz", "golomb-5", "sCDC1"),
        ("queens-knights-6-3-SAC1.xml", "queens-knights-6-3", None),
        ("queens-4-xcsp2.xml", "queens-4", None),
    ],
)
def test_a_network_has_its_solutions_and_all_that_was_learned(name, source, pre):
    paths = WRITTEN / name, INSTANCES / f"{source}.xml"
    written, original = (sorted(tuple(found.values()) for found in cspsolver.solutions(path)) for path in paths)
    assert written == original
    assert cspsolver.solve(paths[0]).objective == cspsolver.solve(paths[1]).objective
    if pre:
        again = cspsolver.solve(paths[0], pre=pre, pre_only=True)
        assert (again.del_v, again.del_t, again.new_constraints) == (0, 0, 0)


@pytest.mark.slow
def test_their_costs_are_compared_once_the_instance_is_found(tmp_path):
    """These rows have no bound, and do not say that the instance minimises."""
    shutil.copy(WRITTEN / "costs.jsonl", tmp_path)

    def report():
        done = cspsolve("report", "costs.jsonl", "--where", "values=auto", cwd=tmp_path)
        assert done.returncode == 0
        return " ".join(done.stdout.split())

    assert "which cost is better: 1." in report()
    (tmp_path / "samples").mkdir()
    shutil.copy(INSTANCES / "golomb-5.xml", tmp_path / "samples")
    options = "--pre", "AC", "--heur", "lex", "--values", "auto,max", "--node-limit", 12
    done = cspsolve("bench", "samples", *options, "--out", "costs.jsonl", cwd=tmp_path)
    assert done.returncode == 0 and "1 already there, 1 new" in done.stdout
    assert "best cost 0/1 1/1*" in (text := report()) and "mean gap - -" in text
