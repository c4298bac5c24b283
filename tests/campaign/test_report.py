import csv
import io
import json
import re

import pytest
from click.testing import CliRunner

from cspsolver.cli.group import cspsolve
from cspsolver.options import CHOICES

# CPU seconds under AC and sDC1; None is a time-out at 100 s.
TIMES = {"aim/a": (1, 4), "aim/b": (3, 6), "aim/c": (None, 20), "tsp/a": (2, 8), "qcp/a": (None, None)}


@pytest.fixture
def study(row):
    return [
        row(f"{name}.xml", "SATISFIABLE" if cpu else "UNKNOWN", options={"pre": pre, "timeout": 100}, cpu=cpu or 100)
        for name, times in TIMES.items()
        for pre, cpu in zip(("AC", "sDC1"), times)
    ]


@pytest.fixture
def report(tmp_path):
    def run(rows, *arguments, code=0):
        path = tmp_path / "runs.jsonl"
        path.write_text("".join(json.dumps(row) + "\n" for row in rows))
        done = CliRunner().invoke(cspsolve, ["report", str(path), *map(str, arguments)], catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return run


def words(done):
    return [" ".join(line.split()) for line in done.stdout.splitlines()]


def test_series_table_follows_the_paper(report, study):
    lines = words(report(study))
    assert "aim 2/3 2.00 (+1) 5.00*" in lines  # solving more beats a lower mean
    assert "tsp 1/1 2.00* 8.00" in lines
    assert "qcp 0/1 - -" in lines
    assert "Total 3/5 +0 +1*" in lines


def test_par2_counts_a_time_out_twice(report, study):
    lines = words(report(study))
    assert "aim 3 68.0 10.0*" in lines
    assert "Total 5 81.2 47.6*" in lines


def test_instance_table(report, study, row):
    extra = row("aim/d.xml", "UNSATISFIABLE", options={"pre": "AC", "timeout": 100}, cpu=0.5, nodes=655_400, del_v=1276)
    failed = row("aim/d.xml", "ERROR", options={"pre": "sDC1", "timeout": 100})
    lines = words(report([*study, extra, failed], "--per", "instance", "--where", "series=AIM"))
    assert {"c cpu > 100 20.0*", "d cpu 0.500* error", "nodes 655 K", "del v 1,276"} <= set(lines)


def test_each_heuristic_has_its_table_unless_it_makes_the_columns(report, row):
    rows = [row(options={"pre": pre, "heur": heur}) for pre in ("sDC1", "AC") for heur in ("lex", "dom")]
    assert words(report(rows)).count("Series #Inst AC sDC1") == 4
    assert words(report(rows, "--across", "heur")).count("Series #Inst dom lex") == 4
    assert words(report(rows, "--where", "pre=ac")).count("Series #Inst dom lex") == 2
    assert "Series #Inst AC dom AC lex sDC1 dom sDC1 lex" in words(report(rows, "--across", "all"))


def test_an_unproved_optimum_and_a_partial_count_are_unsolved(report, row):
    assert "s 0/1 -" in words(report([row(objective=3)]))
    assert "s 0/1 -" in words(report([row(options={"count": True})]))
    assert "s 1/1 2.00" in words(report([row(options={"count": True}, complete=True, cpu=2)]))


def test_preprocessing_alone_is_done_unless_a_limit_ended_it(report, row):
    assert "s 1/1 2.00" in words(report([row(status="UNKNOWN", options={"pre_only": True}, cpu=2)]))
    assert "s 0/1 -" in words(report([row(status="UNKNOWN", options={"pre_only": True}, limit="time")]))


def test_unfinished_and_changed_instances_are_left_out_and_said_to_be(report, study, row):
    done = report([*study, row("aim/c.xml", digest="changed", options={"pre": "AC", "timeout": 100})])
    assert "aim 2/2 2.00* 5.00" in words(done)
    assert "not every column has run them: 1." in " ".join(words(done))
    assert "file changed" in done.stderr


@pytest.mark.parametrize("per", ["series", "instance"])
def test_text_fits_100_columns_and_keeps_long_names(report, row, per):
    name = "long-" * 15
    done = report([row(f"{name}/{name}.xml", options={"pre": pre}, cpu=1000) for pre in CHOICES["pre"]], "--per", per)
    assert max(map(len, done.stdout.splitlines())) <= 100
    assert {name, *CHOICES["pre"]} <= set(done.stdout.split())


@pytest.mark.parametrize(
    ("format", "name", "expected"),
    [
        ("text", "[red]a\x1b[0m\n", "[red]a\\x1b[0m\\n"),
        ("markdown", "a|*b*_<c>", r"| a\|\*b\*\_\<c\> |"),
        ("latex", r"[a]_1&50%\b", r"{[}a{]}\_1\&50\%\textbackslash{}b &"),
        ("csv", "=1+1", ",'=1+1,"),
    ],
)
def test_names_stay_text(report, row, format, name, expected):
    assert expected in report([row(f"s/{name}.xml")], "--per", "instance", "--format", format).stdout


def test_the_best_is_bold(report, study):
    assert "| aim | 2/3 | 2.00 | **(+1) 5.00** |" in report(study, "--format", "markdown").stdout
    assert r"aim & 2/3 & 2.00 & \textbf{(+1) 5.00} \\" in report(study, "--format", "latex").stdout


def test_csv_holds_plain_numbers(report, study):
    rows = list(csv.DictReader(io.StringIO(report(study, "--format", "csv").stdout)))
    fields = ("series", "configuration", "extra", "mean_cpu", "par2", "best")
    assert [rows[1][field] for field in fields] == ["aim", "sDC1", "1", "5.0", "10.0", "true"]
    assert len(rows) == 6


def test_a_disagreement_fails_after_the_tables(report, row):
    done = report([row(), row(status="UNSATISFIABLE", options={"pre": "AC"})], code=1)
    assert "DISAGREEMENT" in done.stderr and "PAR2" in done.stdout


@pytest.mark.parametrize("arguments", [["--where", "colour=red"], ["--where", "pre=SAC1"], ["--cactus", "a.jsonl"]])
def test_bad_arguments_get_one_line(report, study, arguments):
    done = report(study, *arguments, code=2)
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)


@pytest.mark.slow
def test_plots_are_labelled(report, study, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    cactus, scatter = tmp_path / "cactus.svg", tmp_path / "scatter.svg"
    report(study, "--cactus", cactus, "--scatter", scatter, "--pair", "sdc1", "ac")
    assert all(
        text in cactus.read_text() for text in ("AC: 3 solved", "sDC1: 4 solved", "CPU time (s)", "solved, of 5")
    )
    assert all(text in scatter.read_text() for text in ("sDC1: CPU time (s)", "Solved by both (3)", "line (2)"))
    assert "there are AC, sDC1" in report(study, "--scatter", scatter, "--pair", "AC", "SAC1", code=2).stderr


def test_preprocessing_that_was_cut_short_is_marked_and_not_solved(report, row):
    def rows(**options):
        status = "UNKNOWN" if options else "SATISFIABLE"
        return [
            row(status=status, options={"pre": pre, **options}, cpu=2, del_t=7, nodes=3, pre_complete=pre == "AC")
            for pre in ("AC", "sDC1")
        ]

    lines = words(report(rows(pre_only=True), "--per", "instance"))
    assert {"a cpu 2.00* > 2.00", "del t 7 7 (cut)", "nodes 3 3"} <= set(lines)
    assert "Solved 1 0" in words(report(rows(pre_only=True))) and "Solved 1 1" in words(report(rows()))
    assert "before its fixed point, marked (cut) per instance: 1." in " ".join(words(report(rows())))
    figures = csv.DictReader(io.StringIO(report(rows(), "--per", "instance", "--format", "csv").stdout))
    assert [each["pre_complete"] for each in figures] == ["true", "false"]


@pytest.mark.parametrize(("cpu", "wall", "starved"), [(30, 100, True), (90, 100, False), (0.01, 0.5, False)])
def test_a_starved_run_is_flagged(report, row, cpu, wall, starved):
    rows = [row(status="UNKNOWN", options={"timeout": 100}, cpu=cpu, wall=wall, limit="time")]
    assert ("far above their CPU time" in " ".join(words(report(rows)))) == starved
    assert ("a cpu > 30.0 (starved)" in words(report(rows, "--per", "instance"))) == starved
    assert next(csv.DictReader(io.StringIO(report(rows, "--format", "csv").stdout)))["starved"] == str(int(starved))


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
@pytest.mark.slow
def test_a_plot_replaces_our_own_and_keeps_a_copy_of_anything_else(report, study, tmp_path, kind):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    image = tmp_path / f"thesis.{kind}"
    image.write_text("precious")
    assert ["kept a copy" in report(study, "--cactus", image).stderr for _ in range(2)] == [True, False]
    assert [path.read_text() for path in tmp_path.glob("*.bak")] == ["precious"]
    report(study, "--cactus", image, "--scatter", image, code=2)


def test_the_layout_of_the_paper(report, row):
    figures = {"cpu": 0.47, "pcpu": 0.12, "mem_mib": 25, "nodes": 655_400, "del_v": 100, "del_t": 231}
    rows = [
        row(status="UNKNOWN", options={"pre": "AC", "timeout": 1200}, cpu=1200, nodes=9),
        row(options={"pre": "sDC1", "timeout": 1200}, new_constraints=200, pre_complete=True, **figures),
    ]
    lines = words(report(rows, "--per", "instance", "--layout", "paper"))
    block = ["a cpu (pcpu) > 1,200 0.470 (0.120)*", "mem 25", "nodes 655 K", "del v - del t 100 - 231 (200)", ""]
    assert lines[lines.index(block[0]) :][: len(block)] == block
    assert "--per instance" in report(rows, "--layout", "paper", code=2).stderr


@pytest.fixture
def seeded(row):
    times = {"a": (9, 1, 4), "b": (None, 2, None), "unfinished": (1, 1)}
    return [
        row(f"s/{name}.xml", "SATISFIABLE" if cpu else "UNKNOWN", None, options, cpu=cpu or 100, nodes=10 * seed)
        for name, by_seed in times.items()
        for seed, cpu in enumerate(by_seed)
        for options in [{"seed": seed, "timeout": 100}]
    ]


def test_seeds_are_summarised_by_their_median_run_and_their_spread(report, seeded):
    done = report(seeded, "--median", "--per", "instance")
    assert {"a cpu 4.00", "nodes 20", "seeds solved 3/3", "cpu range 1.00 to 9.00"} <= set(words(done))
    assert {"b cpu > 100", "seeds solved 1/3", "cpu range 2.00 to > 100", "nodes range 0 to 20"} <= set(words(done))
    assert "unfinished" not in done.stdout and "every seed: 2" in done.stderr
    assert {"s 1/2 4.00", "s seeds 3", "solved 1 to 2", "PAR2 1.50 to 104"} <= set(words(report(seeded, "--median")))


def test_csv_gains_the_spread(report, seeded):
    def first_row(per, *names):
        done = report(seeded, "--median", "--per", per, "--format", "csv")
        return [float(next(csv.DictReader(io.StringIO(done.stdout)))[name]) for name in names]

    assert first_row("instance", "cpu", "seeds_solved", "least_cpu", "most_cpu") == [4, 3, 1, 9]
    assert first_row("series", "par2", "most_solved", "least_par2", "most_par2") == [102, 2, 1.5, 104.5]


@pytest.mark.parametrize(("minimize", "median"), [(True, 7), (False, 5)])
def test_the_median_of_unproved_costs_is_the_worse_of_the_middle_two(report, row, minimize, median):
    rows = [row(options={"seed": seed}, objective=cost, minimize=minimize) for seed, cost in enumerate((9, 5, 1, 7))]
    assert f"objective {median}" in words(report(rows, "--median", "--per", "instance"))


def test_versions_side_by_side(report, row):
    rows = [row(cpu=2) | {"version": "0.10.0"}, row(cpu=8) | {"version": "0.9.0"}]
    done = report(rows, "--across", "version")
    assert {"Series #Inst version=0.9.0 version=0.10.0", "s 1/1 8.00 2.00*"} <= set(words(done)) and not done.stderr
    assert "s 1/1 2.00" in words(report(rows, "--where", "version=0.10.0"))
    assert "--across version" in report(rows).stderr


@pytest.mark.parametrize(
    "limits", [{"cpu_timeout": 10}, {"cpu_timeout": 10, "timeout": 50}, {"cpu_timeout": 50, "timeout": 10}], ids=str
)
def test_the_lesser_timeout_is_that_of_the_tables(report, row, limits):
    rows = [row(options=limits, cpu=2), row("s/b.xml", "UNKNOWN", options=limits, cpu=10.02, limit="time")]
    done = report(rows)
    assert "s 2 11.0" in words(done) and f"cpu-timeout {limits['cpu_timeout']} s" in done.stdout
    assert "b cpu > 10" in words(report(rows, "--per", "instance"))


@pytest.mark.parametrize(("timeout", "starved"), [(None, False), (500, False), (100, True)])
def test_under_a_cpu_timeout_only_the_wall_clock_starves_a_run(report, row, timeout, starved):
    rows = [row(status="UNKNOWN", options={"cpu_timeout": 40, "timeout": timeout}, cpu=30, wall=100, limit="time")]
    assert ("(starved)" in report(rows, "--per", "instance").stdout) == starved


@pytest.fixture
def counted(row):
    def pair(name, nodes, del_t, status="SATISFIABLE", pre_complete=True):
        figures = {"pcpu": 0.5, "del_v": del_t // 10, "del_t": del_t, "pre_complete": pre_complete}
        return [
            row(name, status, options={"pre": "AC"}, nodes=1000 * nodes, pre_complete=True),
            row(name, options={"pre": "sDC1"}, nodes=nodes, **figures),
        ]

    return [
        *pair("s/a.xml", 1, 100),
        *pair("s/b.xml", 2, 300),
        *pair("s/unsolved.xml", 999, 999, "UNKNOWN"),
        *pair("t/a.xml", 5, 70, pre_complete=False),
        *pair("u/a.xml", 5, 70, "UNKNOWN"),
    ]


def test_mean_counters_are_over_the_instances_solved_by_all(report, counted):
    lines = words(report(counted))
    block = ["s instances 2/3 2/3", "nodes 1,500 1.5*", "pcpu 0.000* 0.500", "del v 0 20*", "del t 0 200*"]
    assert lines[lines.index(block[0]) :][: len(block)] == block
    assert {"nodes 5,000 5*", "del t 0 70 (cut)*", "u instances 0/1 0/1", "nodes - -"} <= set(lines)


@pytest.mark.parametrize(("arguments", "before"), [([], "mean_gap"), (["--median"], "most_par2")])
def test_mean_counters_come_last_in_csv(report, counted, arguments, before):
    header, _, sdc1, *_, unsolved = csv.reader(io.StringIO(report(counted, "--format", "csv", *arguments).stdout))
    assert header[-5:] == [before, "mean_nodes", "mean_pcpu", "mean_del_v", "mean_del_t"]
    assert (sdc1[-4:], unsolved[-4:]) == (["1.5", "0.5", "20.0", "200.0"], [""] * 4)


def test_every_cell_that_ties_as_printed_is_the_best(report, row):
    runs = {"AC": (2.001, 0, 9), "SAC1": (2.004, 1, 2), "sDC1": (2.006, 1, 2)}
    rows = [row(options={"pre": pre}, cpu=cpu, pcpu=pcpu, wall=wall) for pre, (cpu, pcpu, wall) in runs.items()]
    assert {"s 1/1 2.00* 2.00* 2.01", "s 1 2.00* 2.00* 2.01"} <= set(words(report(rows)))
    assert "a cpu 2.00 (starved)* 2.00* 2.01" in words(report(rows, "--per", "instance"))
    paper = words(report(rows, "--per", "instance", "--layout", "paper"))
    assert "a cpu (pcpu) 2.00 (0.000) (starved)* 2.00 (1.00)* 2.01 (1.00)" in paper
    assert r"s & 1/1 & \textbf{2.00} & \textbf{2.00} & 2.01 \\" in report(rows, "--format", "latex").stdout


def test_each_latex_table_has_a_label_of_its_own(report, row):
    rows = [row("a}%/a.xml", options={"pre": pre, "heur": "lex"}) for pre in ("AC", "sDC1")]
    text = report(rows, "--format", "latex", "--across", "heur", "--where", "series=a}%").stdout
    labels = re.findall(r"\\caption.*\n\\label\{(tab:[a-z0-9-]+)\}\n", text)
    assert len(set(labels)) == text.count(r"\begin{table}") == 6
    assert labels[::3] == ["tab:mean-cpu-seconds-heur-lex-series-a", "tab:mean-cpu-seconds-heur-lex-series-a-2"]


@pytest.mark.parametrize("status", ["SOLVED", "satisfiable", "", None])
def test_an_unknown_status_is_refused(report, row, status):
    done = report([row(), row("s/b.xml", status)], code=1)
    assert done.stdout == "" and f"line 2: the status '{status}' is none of SATISFIABLE," in done.stderr
