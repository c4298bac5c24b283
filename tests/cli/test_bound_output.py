"""`c bound`, `--gap` and `--verbose`, as a user sees them."""

import csv
import io
import json
import os
import pty
import signal

import pytest

from tests.support.commands import INSTANCES, cspsolve, figure, pigeons, start

GOLOMB = INSTANCES / "golomb-5.xml"
PLAIN = "--pre", "AC", "--heur", "lex"


def log_of(text):
    """The lines of the search log, in words, without the time."""
    lines = [line.split() for line in text.splitlines()]
    first = lines.index(["c", "time", "cost", "bound", "gap", "conflicts", "method"]) + 1
    return [line[2:] for line in lines[first:] if line[0] == "c" and line[1][0].isdigit()]


def test_the_log_has_each_cost_and_ends_at_the_optimum():
    text = cspsolve("-v", GOLOMB).stdout
    log = log_of(text)
    assert log[0][0] == "-" and log[0][-1] == "pre"
    assert {line[0] for line in log[1:]} == {line[2:] for line in text.splitlines() if line.startswith("o ")}
    assert log[-1][:4] == ["11", "11", "0.00%", figure("conflicts", text)] and log[-1][-1] != "pre"
    assert figure("bound", text) == "11" and "c gap" not in text


@pytest.mark.slow
def test_the_log_stays_out_of_json_and_csv():
    as_json, as_csv = (cspsolve(GOLOMB, "--verbose", "--format", form, *PLAIN) for form in ("json", "csv"))
    (row,) = csv.DictReader(io.StringIO(as_csv.stdout))
    assert (json.loads(as_json.stdout)["bound"], row["bound"]) == (11, "11")
    assert log_of(as_json.stderr) == log_of(as_csv.stderr) and log_of(as_csv.stderr)[-1][-1] == "mac"


def test_a_run_that_reaches_its_gap_has_succeeded():
    done = cspsolve(GOLOMB, "--gap", 0.7, "--expect", "sat", *PLAIN)
    assert done.returncode == 0 and 's SATISFIABLE\nv <instantiation type="solution" cost="12">' in done.stdout
    assert [figure(name, done.stdout) for name in ("limit", "bound", "gap")] == ["gap", "4", "66.67%"]


@pytest.mark.slow
def test_progress_shows_the_gap_and_a_signal_prints_the_bound(tmp_path):
    (tmp_path / "a.xml").write_text(pigeons(20, '<minimize type="maximum"> x[] </minimize>'))
    reading, terminal = pty.openpty()
    with start(tmp_path / "a.xml", *PLAIN, "--timeout", 60, stderr=terminal) as process:
        os.close(terminal)
        drawn = b""
        while b"%" not in drawn:
            drawn += os.read(reading, 4096)
        process.send_signal(signal.SIGINT)
        text = process.stdout.read()
    os.close(reading)
    assert b"cost 20  bound 1  gap 95.00%" in drawn
    assert (figure("limit", text), figure("bound", text)) == ("signal", "1")
