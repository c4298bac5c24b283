"""What a run keeps, and what gives way, when a limit or Ctrl-C comes."""

import json
import time

import pytest

import cspsolver
from cspsolver.cli import output
from cspsolver.options import Options
from cspsolver.picture import drawing
from cspsolver.run import pipeline
from cspsolver.run.optima import new_run
from cspsolver.symmetry import breaking
from cspsolver.system.child import run_in_child
from cspsolver.system.monitor import MIB, Monitor
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, cspsolve, pigeons, xcsp3

AMPLE = 2000  # MiB
RULER = INSTANCES / "golomb-5.xml"
HARD_TO_PROVE = pigeons(20, '<minimize type="sum"> x[] </minimize>')


def press_ctrl_c_when(condition, monkeypatch):
    expired = Monitor.expired

    def look(monitor):
        if condition():
            raise KeyboardInterrupt
        return expired(monitor)

    monkeypatch.setattr(Monitor, "expired", look)


@pytest.mark.parametrize("options", [{}, {"learn": True}, {"all_optimal": True}, {"jobs": 2}], ids=str)
def test_ctrl_c_leaves_the_best_solution(options, monkeypatch):
    run = new_run(instance := parse(HARD_TO_PROVE), Options(pre="AC", heur="lex", **options))
    press_ctrl_c_when(lambda: run.result.objective is not None, monkeypatch)
    with pytest.raises(KeyboardInterrupt) as caught:
        run.execute()
    result = caught.value.result
    assert (result.status, result.limit, result.complete) == ("SATISFIABLE", "signal", False)
    assert result.bound <= result.objective == sum(result.solution.values()) and result.nodes
    assert instance.first_violated(list(result.solution.values())) is None


@pytest.mark.parametrize("call", [cspsolver.solve, cspsolver.solutions, cspsolver.preprocess, cspsolver.explain])
def test_ctrl_c_at_once_leaves_a_result_with_no_answer(call, monkeypatch):
    press_ctrl_c_when(lambda: True, monkeypatch)
    with pytest.raises(KeyboardInterrupt) as caught:
        call(RULER)
    assert (caught.value.result.status, caught.value.result.limit) == ("UNKNOWN", "signal")


@pytest.mark.parametrize(("error", "limit"), [(cspsolver.LimitReached("stopped"), "time"), (MemoryError(), "memory")])
def test_a_valid_start_outlives_a_limit_in_building(error, limit, monkeypatch):
    start = cspsolver.solve(RULER, pre="AC", heur="lex", gap=100)

    def build(*args):
        raise error

    monkeypatch.setattr(pipeline, "build", build)
    result = cspsolver.solve(RULER, start=start.solution)
    assert (result.status, result.limit, result.minimize) == ("SATISFIABLE", limit, True)
    assert (result.solution, result.objective) == (start.solution, start.objective)


def test_a_refused_instance_has_no_cost_from_its_start(tmp_path):
    variables = "".join(f'<var id="{name}"> 0..{2**40} </var>' for name in "xyz")
    model = xcsp3(variables, "<intension> eq(mul(x,y,z),mul(z,y,x,x)) </intension>", "<minimize> x </minimize>")
    (start := tmp_path / "start.json").write_text('{"x": 1, "y": 1, "z": 1}')
    answer = json.loads(cspsolve("-", "--start", start, "--format", "json", stdin=model.encode()).stdout)
    assert (answer["status"], answer["objective"], answer["solutions"]) == ("UNSUPPORTED", None, 0)


def test_a_race_keeps_what_its_workers_sent_before_a_limit_was_raised(monkeypatch):
    def wait_for_a_message(search, hooks, incumbent):
        portfolio = hooks.trade_clauses.__self__
        while not portfolio.pipes[1][0].poll(1):
            pass
        raise cspsolver.LimitReached("stopped")

    monkeypatch.setattr("cspsolver.parallel.race.race.own_solutions", wait_for_a_message)
    assert cspsolver.solve(INSTANCES / "queens-8.xml", jobs=2).status == "SATISFIABLE"


def hoard(*args):
    blocks = [b"x" * MIB for _ in range(600)]
    time.sleep(1)
    return [] if blocks else None


def with_room(mib):
    """A memory limit that leaves this process so much more than it has now."""
    return AMPLE - Monitor(memory_limit=AMPLE).spare_memory() // MIB + mib


def test_a_child_counts_towards_the_memory_and_gives_way():
    monitor = Monitor(memory_limit=(limit := with_room(40)))
    assert run_in_child(hoard, monitor) is None
    assert monitor.reason is None and monitor.peak_memory() >= (limit - 5) * MIB


def test_the_run_goes_on_without_symmetries_that_do_not_fit(monkeypatch):
    monkeypatch.setattr(breaking, "_generators", hoard)
    result = cspsolver.solve(RULER, symmetry=True, memory_limit=with_room(60))
    assert result.status == "OPTIMUM FOUND" and "gave up looking for symmetries, for want of memory" in result.notes


@pytest.mark.slow
def test_a_picture_obeys_the_timeout_and_leaves_the_file(monkeypatch, tmp_path):
    monkeypatch.setattr(drawing, "_image", lambda *args: time.sleep(1000))
    (path := tmp_path / "old.svg").write_text("mine")
    network = cspsolver.preprocess(cspsolver.load(RULER), pre="AC", picture=path, timeout=2)
    assert network.domains and any("was not drawn" in note for note in network.result.notes)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["mine"]


def test_finding_the_used_variables_looks_at_the_limits():
    instance, ticks = cspsolver.load(RULER), []
    instance.find_used(lambda: ticks.append(1))
    assert len(ticks) == len(instance.constraints) and instance.used == instance.variables


@pytest.mark.slow
def test_a_long_listing_in_json_is_not_held(tmp_path):
    (path := tmp_path / "loose.xml").write_text(
        xcsp3('<array id="x" size="[100]"> 0..9 </array>', "<sum><list>x[]</list><condition>(ge,1)</condition></sum>")
    )
    done = cspsolve(path, "--solutions", 20_000, "--format", "json", "--memory-limit", 55, "--pre", "AC")
    answer = json.loads(done.stdout)
    assert len(done.stdout) > 20 * output.MOST_HELD_LETTERS and answer["limit"] == "solutions"
    assert len({str(solution) for solution in answer["all_solutions"]}) == answer["solutions"] == 20_000
    assert answer["mem_mib"] <= 55


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_the_cpu_timeout_counts_the_workers(jobs):
    result = cspsolver.solve(parse(pigeons(30)), pre="AC", heur="lex", count=True, cpu_timeout=1, jobs=jobs)
    assert result.limit == "time" and 0.9 <= result.cpu < 1.5


@pytest.mark.parametrize("command", [(), ("explain",)])
def test_the_commands_take_a_cpu_timeout(command):
    done = cspsolve(*command, "-", "--cpu-timeout", 0, "--format", "json", stdin=pigeons(30).encode())
    assert (done.returncode, json.loads(done.stdout)["limit"]) == (3, "time")
