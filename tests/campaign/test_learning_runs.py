"""Campaigns with and without clause learning, beside the rows of a release that had none."""

import csv
import json
from pathlib import Path

import pytest

import cspsolver
from cspsolver.campaign.plan import hash_of
from tests.support.commands import cspsolve

VERSION_1 = Path(__file__).with_name("version-1.jsonl")


def report(lab, *arguments):
    done = cspsolve("report", lab.out, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def figures(lab, *arguments):
    return list(csv.DictReader(report(lab, "--per", "instance", "--format", "csv", *arguments).splitlines()))


@pytest.mark.slow
def test_each_setting_is_a_run_of_its_own_with_its_conflicts(lab):
    path = lab.pigeons("s/a.xml", 6, 5)
    assert "0 already there, 1 new" in lab.bench("s", *lab.PLAIN, "--learn").stdout
    assert "1 already there, 1 new" in lab.bench("s", *lab.PLAIN, "--learn", "--no-learn").stdout
    assert "1 already there, 0 new" in lab.bench("s", *lab.PLAIN, "--no-learn").stdout
    assert "0 already there, 1 new" in lab.bench("s", *lab.PLAIN).stdout
    assert [row["options"]["learn"] for row in lab.rows()] == [True, False, None]
    for row in lab.rows():
        assert row["conflicts"] == cspsolver.solve(path, **row["options"]).conflicts > 0

    conflicts = dict(zip(("learn=yes", "learn=no", "learn=unset"), (str(row["conflicts"]) for row in lab.rows())))
    for arguments in (), ("--across", "learn"):
        assert {line["configuration"]: line["conflicts"] for line in figures(lab, *arguments)} == conflicts
    (line,) = figures(lab, "--where", "learn=yes")
    assert "learn yes" in line["options"] and list(line)[-3:] == ["conflicts", "bound", "gap"]


@pytest.fixture
def old_campaign(lab):
    """The frozen rows of release 0.1.0, with files of their names and hashes. Returns the arguments that made them."""
    text = VERSION_1.read_text()
    for name, holes in ("broken", 1), ("fit", 9), ("tight", 3):
        path = lab.pigeons(f"pigeons/{name}.xml", 4, holes)
        old_hash = next(row["hash"] for row in map(json.loads, text.splitlines()) if path.name in row["instance"])
        text = text.replace(old_hash, hash_of(path))
    lab.out.write_text(text)
    return "pigeons", "--pre", "AC,sDC1", "--heur", "dom/wdeg", "--alldiff", "clique", "--timeout", 60


@pytest.mark.slow
def test_a_campaign_of_the_first_release_resumes_with_nothing_to_run(lab, old_campaign):
    before = lab.out.read_bytes()
    assert "6 already there, 0 new" in lab.bench(*old_campaign).stdout
    assert lab.out.read_bytes() == before
    assert "conflicts" not in report(lab, "--per", "instance")


@pytest.mark.slow
def test_new_rows_stand_beside_those_of_the_first_release(lab, old_campaign):
    before = lab.out.read_bytes()
    assert "0 already there, 6 new" in lab.bench(*old_campaign, "--learn").stdout
    assert lab.out.read_bytes().startswith(before)
    lines = figures(lab, "--across", "learn")
    assert len(lines) == 12
    assert all((line["conflicts"] == "") == (line["configuration"] == "learn=unset") for line in lines)
    assert report(lab, "--per", "instance", "--across", "learn").count("conflicts") == 6
