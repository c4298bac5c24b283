"""cspsolve report: the tables and plots of a campaign."""

import csv
import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from cspsolver.cli.exits import Exit, about, complain, fail
from cspsolver.cli.help import FILE, Shown
from cspsolver.cli.output import csv_cell
from cspsolver.cli.targets import checked_target
from cspsolver.options import CHOICES

if TYPE_CHECKING:
    from cspsolver.campaign.results import Record
    from cspsolver.campaign.seeds import Seeds
    from cspsolver.campaign.study import Comparison
    from cspsolver.campaign.tables import Table

ACROSS = (*CHOICES, "seed", "symmetry", "learn", "lp", "gap", "jobs", "version", "all")
EXAMPLES = """\b
Examples:
  cspsolve report runs.jsonl --cactus cactus.png
  cspsolve report runs.jsonl --per instance --where series=scens11 --format latex > table.tex
  cspsolve report runs.jsonl --where heur=dom/wdeg --scatter scatter.pdf --pair AC sDC1
  cspsolve report runs.jsonl --where instance=golomb-9 --convergence costs.png
"""


def choice(name: str, values: Sequence[str], default: str | None, description: str) -> Any:
    kind = Shown(tuple(values))
    return click.option(name, type=kind, default=default, show_default=True, help=description)


@click.command("report", epilog=EXAMPLES)
@click.argument("files", type=FILE, nargs=-1, required=True, metavar="RESULTS...")
@choice("--per", ("series", "instance"), "series", "What a line of the table is about.")
@choice("--layout", ("full", "paper"), "full", "With paper, an instance has the four rows of Tables 2 and 4.")
@click.option("--median", is_flag=True, help="Summarise the seeds of each run by their median and their spread.")
@choice("--format", ("text", "markdown", "csv", "latex"), "text", "How to print the tables.")
@choice("--across", ACROSS, None, "The option that makes the columns.")
@click.option("--where", multiple=True, metavar="NAME=LIST", help="Keep these values of an option, series or instance.")
@click.option("--cactus", metavar="IMAGE", help="Plot instances solved against time (.png, .svg or .pdf).")
@click.option("--scatter", metavar="IMAGE", help="Plot the times of two columns against each other.")
@click.option("--pair", nargs=2, metavar="X Y", help="The columns for --scatter, if there are more than two.")
@click.option("--convergence", metavar="IMAGE", help="Plot cost and bound against time, for each instance.")
def command(
    files: tuple[str, ...],
    per: str,
    layout: str,
    median: bool,
    format: str,
    across: str | None,
    where: tuple[str, ...],
    cactus: str | None,
    scatter: str | None,
    pair: tuple[str, str] | None,
    convergence: str | None,
) -> None:
    """Print tables and draw plots from the results of bench.

    By default the columns are the values of --pre, and each setting of the other options has its own table.
    """
    from cspsolver.campaign import plots, study
    from cspsolver.campaign.agreement import Agreement
    from cspsolver.campaign.convergence import chosen_panels, draw
    from cspsolver.campaign.results import read_records
    from cspsolver.campaign.tables import alldiff_note
    from cspsolver.system.images import kind_of

    if pair and not scatter:
        fail("--pair goes with --scatter IMAGE", Exit.USAGE)
    if layout == "paper" and (per != "instance" or format == "csv"):
        fail("--layout paper goes with --per instance, and with any --format but csv", Exit.USAGE)
    if median and across == "seed":
        fail("--median leaves one run for all seeds, so it cannot go with --across seed", Exit.USAGE)
    images = [image for image in (cactus, scatter, convergence) if image is not None]
    if len(set(map(os.path.realpath, images))) < len(images):
        fail("--convergence, --cactus and --scatter need a file each", Exit.USAGE)
    for image in images:
        kind_of(image)
    targets = {image: checked_target(image, "report", files) for image in images}
    records = []
    for path in files:
        with about(path):
            records += read_records(path, with_steps=bool(convergence))
    if not records:
        fail(f"{', '.join(files)}: no finished run yet")
    by_version = across == "version" or any(condition.lower().startswith("version=") for condition in where)
    if not by_version and len(versions := sorted({record.version for record in records})) > 1:
        complain(f"these rows are of versions {', '.join(versions)}; --across version sets them side by side")
    current = study.latest(study.with_versions(records) if by_version else records)
    if len(current) < len(records):
        complain(f"rows left out because their file changed or their run was repeated: {len(records) - len(current):,}")
    selected = study.select(current, where)
    seeds = summarised(selected) if median else None
    comparisons = study.compare(seeds.medians() if seeds else selected, across)
    panels = chosen_panels(comparisons) if convergence else []

    if scatter:
        with about(scatter):
            plots.scatter(comparisons, pair, targets[scatter])
    if cactus:
        with about(cactus):
            plots.cactus(comparisons, targets[cactus])
    if convergence:
        with about(convergence):
            draw(panels, targets[convergence])
    if format == "csv":
        write_csv(figures_of(comparisons, per, seeds))
        if note := alldiff_note(selected):  # CSV has no place for notes
            complain(note)
    else:
        tables = [table for comparison in comparisons for table in tables_of(comparison, per, layout, seeds)]
        for text in laid_out(tables, format, where):
            print(text)

    disputes = Agreement(records).disputes
    for message in disputes.values():
        complain(message)
    if disputes:
        raise SystemExit(Exit.ERROR)


def summarised(records: Sequence["Record"]) -> "Seeds":
    from cspsolver.campaign.seeds import Seeds

    seeds = Seeds(records)
    if not seeds.medians():
        fail("no instance has been run with every seed; choose some with --where seed=LIST")
    if seeds.left_out:
        complain(f"rows left out because their instance has not been run with every seed: {seeds.left_out:,}")
    return seeds


def figures_of(comparisons: Sequence["Comparison"], per: str, seeds: "Seeds | None") -> Iterable[Sequence[Any]]:
    from cspsolver.campaign import tables
    from cspsolver.campaign.counters import with_counters

    if per == "series":
        figures = seeds.series_figures(comparisons) if seeds else tables.series_figures(comparisons)
        return with_counters(figures, comparisons)
    return seeds.instance_figures(comparisons) if seeds else tables.instance_figures(comparisons)


def tables_of(comparison: "Comparison", per: str, layout: str, seeds: "Seeds | None") -> list["Table"]:
    from cspsolver.campaign.counters import counter_table
    from cspsolver.campaign.paper_layout import paper_table
    from cspsolver.campaign.tables import instance_table, series_tables

    if per == "series":
        spread = [seeds.series_spread(comparison)] if seeds else []
        return [*series_tables(comparison), counter_table(comparison), *spread]
    table = paper_table(comparison) if layout == "paper" else instance_table(comparison)
    return [seeds.with_instance_spread(table, comparison) if seeds else table]


def laid_out(tables: Sequence["Table"], format: str, where: Sequence[str]) -> list[str]:
    from cspsolver.campaign import layout

    if format == "markdown":
        return [layout.as_markdown(table) for table in tables]
    if format == "latex":
        # The conditions tell apart the tables of several reports in one document.
        labels = layout.latex_labels(" ".join([table.title, *where]) for table in tables)
        return [layout.as_latex(table, label) for table, label in zip(tables, labels)]
    bold = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    return [layout.as_text(table, bold) for table in tables]


def write_csv(rows: Iterable[Sequence[Any]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
