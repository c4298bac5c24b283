"""Traces: replayed against the written network, and each reason against its meaning."""

import json
import re
from collections import defaultdict

import pytest

import cspsolver
from cspsolver.generate.model_b import model_b
from cspsolver.options import CHOICES
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, ROOT, cspsolve, xcsp3
from tests.support.naive import random_network, stretched

PAPERS = ["AC", "SAC1", "SAC3", "sCPC8", "sCDC1", "sDC1"]
ENDED_BY_PROPAGATION = ["auto", "AC", "SAC3"]  # They never reject all the values of a variable at once.


def lines_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def traced(instance, pre, folder, **options):
    network = cspsolver.preprocess(instance, pre=pre, trace=folder / "trace.jsonl", **options)
    return network, lines_of(folder / "trace.jsonl")


def pair_of(line):
    return frozenset({(line["variable"], line["value"]), (line["other"], line["other_value"])})


def replayed(instance, removals):
    """The domains, and the forbidden pairs. Nothing goes twice, or after one of its values."""
    domains, pairs = {x.name: set(x.domain) for x in instance.variables}, set()
    for line in removals:
        if line["removed"] == "value":
            domains[line["variable"]].remove(line["value"])
        else:
            assert pair_of(line) not in pairs and all(value in domains[x] for x, value in pair_of(line))
            pairs.add(pair_of(line))
    return domains, pairs


def forbidden_pairs(instance, domains):
    """The pairs of these values that some binary constraint rules out."""
    found = set()
    for constraint in instance.members():
        if len(scope := list(constraint.scope())) == 2:
            x, y = scope
            for a in domains[x.name]:
                for b in domains[y.name]:
                    if not constraint.holds({x.index: a, y.index: b}):
                        found.add(frozenset({(x.name, a), (y.name, b)}))
    return found


def instances():
    for seed in range(10):
        yield random_network(seed, seed % 2).instance()
    yield stretched(random_network(3, True, n=5), (5, 64, 65, 130, 600), 3)[0]
    for seed, tightness in enumerate((0.3, 0.36, 0.42)):
        yield model_b(10, 6, 2, 0.7, tightness, seed)
    yield cspsolver.load(INSTANCES / "all-interval-7.xml")


@pytest.mark.parametrize("pre", CHOICES["pre"])
@pytest.mark.slow
def test_the_totals_are_the_counters_and_a_trace_changes_nothing(pre, tmp_path):
    for instance in instances():
        network, (_, *removals, end) = traced(instance, pre, tmp_path)
        domains, pairs = replayed(instance, removals)
        plain = cspsolver.preprocess(instance, pre=pre).result
        counters = sum(x.domain.size for x in instance.variables) - sum(map(len, domains.values())), len(pairs)
        assert counters == (end["del_v"], end["del_t"]) == (plain.del_v, plain.del_t)
        assert end["end"] == ("wipe-out" if plain.status == "UNSATISFIABLE" else "fixed point")
        assert all(domains[name] == set(values.tolist()) for name, values in network.domains.items())
        new = {frozenset((line["variable"], line["other"])) for line in removals if line.get("new_constraint")}
        assert len(new) == plain.new_constraints


@pytest.mark.parametrize("pre", PAPERS)
@pytest.mark.slow
def test_replaying_gives_the_written_network(pre, tmp_path):
    source, trace, written = tmp_path / "random.xml", tmp_path / "trace.jsonl", tmp_path / "written.xml"
    source.write_text(cspsolve(*"generate model-b 12 6 --density 0.4 --tightness 0.42 --seed 2".split()).stdout)
    cspsolve(source, "--pre", pre, "--jobs", 2, "--trace", trace, "--write-network", written)
    original, filtered = cspsolver.load(source), cspsolver.load(written)
    domains, pairs = replayed(original, lines_of(trace)[1:-1])
    assert domains == {x.name: set(x.domain) for x in filtered.variables}
    alive = {pair for pair in pairs if all(value in domains[x] for x, value in pair)}
    assert forbidden_pairs(filtered, domains) == forbidden_pairs(original, domains) | alive
    assert bool(alive) == (pre in ("sCPC8", "sCDC1", "sDC1"))


class Replay:
    """A binary network, on plain sets."""

    def __init__(self, instance):
        self.domains = {x.name: set(x.domain) for x in instance.variables}
        self.forbidden = forbidden_pairs(instance, self.domains)

    def supports(self, x, a, y, domains):
        return {b for b in domains[y] if frozenset({(x, a), (y, b)}) not in self.forbidden}

    def check(self, x, a):
        domains, before = self.domains | {x: {a}}, None
        while domains != before:
            before = dict(domains)
            for y in domains:
                domains[y] = {b for b in domains[y] if all(self.supports(y, b, z, domains) for z in domains if z != y)}
        return domains

    def is_true(self, line):
        x, a, reason = line["variable"], line["value"], line["reason"]
        if line["removed"] == "pair":
            y, b = line["other"], line["other_value"]
            if reason == "check":
                return b not in self.check(x, a)[y]
            return not self.supports(x, a, *line["in"], self.domains) & self.supports(y, b, *line["in"], self.domains)
        if reason == "support":
            return not self.supports(x, a, *line["in"], self.domains)
        return not self.check(x, a)[line["in"][0] if reason == "path" else x]


@pytest.mark.parametrize("pre", ["SAC3", "sCPC8", "sDC1"])
def test_each_reason_is_true_when_it_is_given(pre, tmp_path):
    seen = defaultdict(int)
    for seed in range(4):
        instance = model_b(7, 4, 2, 0.8, 0.32, seed)
        replay = Replay(instance)
        for line in traced(instance, pre, tmp_path)[1][1:-1]:
            assert replay.is_true(line), line
            seen[line["reason"]] += 1
            if line["removed"] == "pair":
                replay.forbidden.add(pair_of(line))
            else:
                replay.domains[line["variable"]].remove(line["value"])
    assert set(seen) == {"support", "path" if pre == "sCPC8" else "check"}


def check_last_values(instance, removals, end):
    domains, _ = replayed(instance, removals)
    assert {line["variable"] for line in end["last_values"]} == {end["emptied"]}
    assert sorted(line["value"] for line in end["last_values"]) == sorted(domains[end["emptied"]])


@pytest.mark.parametrize("pre", CHOICES["pre"])
@pytest.mark.slow
def test_a_wipe_out_names_the_emptied_variable_and_why_its_last_values_went(pre, tmp_path):
    reasons = set()
    sides = "".join(f"<intension> ne(x[{i}],x[{(i + 1) % 3}]) </intension>" for i in range(3))
    triangle = parse(xcsp3('<array id="x" size="[3]"> 0 1 </array>', sides).encode())
    tight = [model_b(7, 3 + seed % 2, 2, 0.9, (0.4, 0.45, 0.65)[seed % 3], seed) for seed in range(24)]
    for seed, instance in enumerate([*tight, triangle]):
        _, (_, *removals, end) = traced(instance, pre, tmp_path)
        assert ("emptied" in end) == (end["end"] == "wipe-out")
        if "emptied" not in end:
            continue
        check_last_values(instance, removals, end)
        replay = Replay(instance)
        replay.domains, pairs = replayed(instance, removals)
        replay.forbidden |= pairs
        for line in end["last_values"]:
            reasons.add(line["reason"])
            assert line["reason"] in (pre, "building") or replay.is_true(line), (seed, line)
    assert "support" in reasons
    assert reasons & {"check", "path", pre} or pre in ENDED_BY_PROPAGATION


@pytest.mark.parametrize(
    ("constraints", "pre", "reason"),
    [
        ("<allDifferent> x[] </allDifferent>", "AC", "support"),
        ("<allDifferent> x[] </allDifferent>", "auto", "support"),
        ("<intension> gt(x[1],0) </intension><intension> lt(x[1],1) </intension>", "AC", "building"),
    ],
)
def test_a_wipe_out_by_a_propagator_or_in_building(constraints, pre, reason, tmp_path):
    instance = parse(xcsp3('<array id="x" size="[5]"> 0..3 </array>', constraints).encode())
    _, (_, *removals, end) = traced(instance, pre, tmp_path)
    check_last_values(instance, removals, end)
    assert {line["reason"] for line in end["last_values"]} == {reason}
    assert reason == "support" or end["emptied"] == "x[1]"


def test_a_wipe_out_with_no_variable_to_name(tmp_path):
    instance = parse(xcsp3('<var id="x"> 0..3 </var>', "<intension> eq(1,2) </intension>").encode())
    end = traced(instance, "AC", tmp_path)[1][-1]
    assert (end["end"], end["emptied"]) == ("wipe-out", None)


def test_wide_domains_lose_ranges(tmp_path):
    variables = '<var id="x"> 0..1000000000 2000000000..3000000000 </var> <var id="y"> 0..5 </var>'
    instance = parse(xcsp3(variables, "<intension> le(x,add(y,7)) </intension>").encode())
    network, (_, *removals, end) = traced(instance, "AC", tmp_path)
    assert [(line["from"], line["to"]) for line in removals] == [(13, 10**9), (2 * 10**9, 3 * 10**9)]
    assert end["del_v"] == 2 * 10**9 - 11


def test_names_stay_text(tmp_path):
    name = "a&quot;&lt;b&gt;$(c)&#155;\\"
    text = f"""<instance><presentation format="XCSP 2.1"/><domains><domain name="D">0 1</domain></domains>
    <variables><variable name="{name}" domain="D"/></variables>
    <relations><relation name="R" arity="1" semantics="supports">1</relation></relations>
    <constraints><constraint name="C" arity="1" scope="{name}" reference="R"/></constraints></instance>"""
    assert traced(parse(text.encode()), "AC", tmp_path)[1][1]["variable"] == 'a"<b>$(c)\x9b\\'
    assert (tmp_path / "trace.jsonl").read_text().replace("\n", "").isprintable()


def test_the_example_of_the_manual():
    section = (ROOT / "docs/explaining.md").read_text().partition("## A trace of")[2].partition("\n#")[0]
    done = cspsolve(*re.search(r"^    cspsolve (.*)", section, re.MULTILINE)[1].split(), cwd=ROOT)
    shown = re.findall(r"^    (\{.*)", section, re.MULTILINE)
    assert len(shown) == 4 and set(shown) <= set(done.stdout.splitlines())
    assert all(map(json.loads, done.stdout.splitlines())) and "c del t     5" in done.stderr


def test_no_file_is_lost_and_a_failure_is_one_line(tmp_path):
    queens, notes = INSTANCES / "queens-4.xml", tmp_path / "notes.txt"
    notes.write_text("mine")
    for _ in range(2):
        assert cspsolve(queens, "--pre", "sDC1", "--trace", notes).returncode == 0
    assert [path.read_text() for path in tmp_path.glob("*.bak")] == ["mine"]
    assert cspsolve(notes, "--pre", "AC", "--trace", notes).returncode == 2
    assert cspsolve(queens, "--trace", notes).returncode == 2
    full = cspsolve(INSTANCES / "all-interval-12.xml", "--pre", "sDC1", "--trace", "/dev/full")
    assert full.returncode == 1 and "cannot write the trace" in full.stderr and "Traceback" not in full.stderr
