"""`cspsolve convert`: from either format to either."""

import click

from cspsolver.cli.exits import Exit, about, fail
from cspsolver.cli.help import FILE, Shown
from cspsolver.cli.targets import checked_target, write_instance
from cspsolver.errors import UnsupportedError

to_option = click.option(
    "--to",
    type=Shown(("xcsp3", "xcsp2")),
    default="xcsp3",
    show_default=True,
    help="The format to write; xcsp2 is XCSP 2.1.",
)


@click.command("convert", short_help="Rewrite an instance as XCSP3 or XCSP 2.1.")
@click.argument("source", type=FILE, metavar="IN")
@click.argument("target", type=FILE, metavar="OUT")
@to_option
def command(source: str, target: str, to: str) -> None:
    """Write the instance IN to OUT, with the same variables and solutions.

    OUT is compressed if it ends in .gz, .bz2, .xz or .lzma. "-" is standard input or output. If OUT exists and is
    not an earlier conversion, a copy of it is kept as OUT.bak.

    \b
    Examples:
      cspsolve convert scen11.xml.bz2 scen11.xml
      cspsolve convert queens-8.xml - --to xcsp2
    """
    from cspsolver.xcsp.reader import read

    checked = checked_target(target, "convert", [source])
    with about(source):
        instance = read(source)
    with about(target):
        try:
            write_instance(instance, checked, to)
        except UnsupportedError as error:  # the line that it names is in the source, so name that file
            fail(f"{source}: {error}", Exit.UNSUPPORTED)
