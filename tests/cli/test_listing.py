"""The command's side of `--solutions`, `--all-optimal`, `--start` and the `--expect` options."""

import re

import pytest

from tests.support.commands import INSTANCES, cspsolve, figure

QUEENS, GOLOMB = INSTANCES / "queens-8.xml", INSTANCES / "golomb-5.xml"


def lines_of(letter, done):
    return re.findall(rf"^{letter} (.*)", done.stdout, re.MULTILINE)


def test_solutions_lists_that_many_and_calls_the_count_a_lower_bound():
    done = cspsolve(QUEENS, "--solutions", 3)
    assert done.returncode == 0 and len(set(lines_of("v", done))) == 3 and lines_of("d", done) == ["FOUND SOLUTIONS 3"]
    assert figure("limit", done.stdout) == "solutions" and "the count is a lower bound" in done.stdout


def test_all_lists_the_solutions_of_an_optimisation_file_with_no_cost():
    listed = lines_of("v", cspsolve(GOLOMB, "--all"))
    assert listed and all(line.startswith('<instantiation type="solution"> <list>') for line in listed)


def test_all_optimal_from_a_start():
    start = b"<instantiation><list> x[] </list><values> 0 1 3 7 15 </values></instantiation>"
    done = cspsolve(GOLOMB, "--all-optimal", "--start", "-", "--expect", "optimum", stdin=start)
    assert done.returncode == 0 and lines_of("o", done)[0] == "15" and lines_of("s", done) == ["OPTIMUM FOUND"]
    listed = lines_of("v", done)
    assert len(set(listed)) == 4 and all('type="optimum" cost="11"' in line for line in listed)
    assert figure("solutions", done.stdout) == "4" and "lower bound" not in done.stdout


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (0, [QUEENS, "--expect-count", 92]),
        (5, [GOLOMB, "--expect-cost", 10]),
        (3, [GOLOMB, "--all-optimal", "--node-limit", 0]),
        (2, [GOLOMB, "--expect-cost", 11, "--count"]),
        (1, [GOLOMB, "--start", QUEENS]),
    ],
)
@pytest.mark.slow
def test_exit_codes(code, arguments):
    assert cspsolve(*arguments).returncode == code
