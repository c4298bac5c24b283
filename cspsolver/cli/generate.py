"""`cspsolve generate`: one subcommand a family of instances."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from cspsolver.cli.convert import to_option
from cspsolver.cli.exits import Exit, about, fail
from cspsolver.cli.targets import checked_target, write_instance
from cspsolver.errors import UnsupportedError

if TYPE_CHECKING:
    from cspsolver.model.instance import Instance

seed_option = click.option("--seed", default=0, show_default=True, help="The same seed gives the same file.")


@click.group("generate", short_help="Write a random or academic instance.")
def command() -> None:
    """Write a random or academic instance, to standard output unless -o names a file.

    \b
    Examples:
      cspsolve generate langford 4 15 | cspsolve - --pre sCDC1
      cspsolve generate model-b 50 10 --density 0.5 --tightness 0.2 --seed 7 -o random.xml.xz
      cspsolve generate queens 8 --to xcsp2
    """


def family(make: Callable[..., "Instance"]) -> click.Command:
    """Make a subcommand of a function that returns an instance."""

    @wraps(make)
    def run(output: str, to: str, **parameters: Any) -> None:
        target = checked_target(output, "generate")
        try:
            instance = make(**parameters)
        except MemoryError:
            fail("out of memory: choose smaller parameters", Exit.LIMIT)
        with about(output):
            try:
                write_instance(instance, target, to)
            except UnsupportedError as error:
                fail(str(error), Exit.USAGE)

    # Unknown options pass as arguments, so that a negative number is told its range.
    subcommand = command.command(context_settings={"ignore_unknown_options": True})(run)
    output = click.option("-o", "--output", default="-", metavar="FILE", help="Compressed if .gz, .bz2, .xz or .lzma.")
    return to_option(output(subcommand))


@family
@click.argument("n", type=int)
@click.argument("d", type=int)
@click.option("--arity", default=2, show_default=True, help="Variables in each constraint.")
@click.option("--density", type=float, required=True, help="The share of scopes that have a constraint, 0 to 1.")
@click.option("--tightness", type=float, required=True, help="The share of tuples that each forbids, 0 to 1.")
@seed_option
def model_b(n: int, d: int, arity: int, density: float, tightness: float, seed: int) -> "Instance":
    """Random tables over N variables of D values.

    Example: cspsolve generate model-b 50 10 --density 0.5 --tightness 0.2
    """
    from cspsolver.generate.model_b import model_b

    return model_b(n, d, arity, density, tightness, seed)


@family
@click.argument("n", type=int)
@click.argument("satellites", type=int)
@click.argument("links", type=int)
@click.option("--tightness", type=float, help="Of the satellites.  [default: 0.65 for one, 0.5 for several]")
@seed_option
def composed(n: int, satellites: int, links: int, tightness: float | None, seed: int) -> "Instance":
    """A loose network of N variables with tight SATELLITES.

    Each satellite has 8 variables, and LINKS constraints to the main part.

    Example: cspsolve generate composed 25 10 20
    """
    from cspsolver.generate.composed import composed

    return composed(n, satellites, links, tightness, seed)


@family
@click.argument("order", type=int)
@click.argument("holes", type=int)
@click.option("--balanced", is_flag=True, help="Spread the holes evenly over rows and columns.")
@seed_option
def qwh(order: int, holes: int, balanced: bool, seed: int) -> "Instance":
    """A Latin square of side ORDER with HOLES to fill.

    Example: cspsolve generate qwh 20 166
    """
    from cspsolver.generate.quasigroup import quasigroup_with_holes

    return quasigroup_with_holes(order, holes, balanced, seed)


@family
@click.argument("n", type=int)
def queens(n: int) -> "Instance":
    """N queens that do not attack each other.

    Example: cspsolve generate queens 8
    """
    from cspsolver.generate import academic

    return academic.queens(n)


@family
@click.argument("n", type=int)
@click.argument("knights", type=int)
@click.option("--mul", is_flag=True, help="No knight shares a square with a queen.")
def queens_knights(n: int, knights: int, mul: bool) -> "Instance":
    """N queens and a cycle of KNIGHTS, impossible if odd.

    Example: cspsolve generate queens-knights 25 5 --mul
    """
    from cspsolver.generate import academic

    return academic.queens_knights(n, knights, not mul)


@family
@click.argument("k", type=int)
@click.argument("n", type=int)
def langford(k: int, n: int) -> "Instance":
    """K copies of 1..N, with i places between copies of i.

    Example: cspsolve generate langford 4 15
    """
    from cspsolver.generate import academic

    return academic.langford(k, n)


@family
@click.argument("n", type=int)
def all_interval(n: int) -> "Instance":
    """A permutation of N values whose steps all differ in size.

    Example: cspsolve generate all-interval 14
    """
    from cspsolver.generate import academic

    return academic.all_interval(n)


@family
@click.argument("length", type=int)
@click.argument("marks", type=int)
@click.option("--minimize", is_flag=True, help="Ask for the shortest ruler (XCSP3 only).")
def golomb(length: int, marks: int, minimize: bool) -> "Instance":
    """A Golomb ruler of at most LENGTH, with MARKS marks.

    Example: cspsolve generate golomb 34 8
    """
    from cspsolver.generate import academic

    return academic.golomb(length, marks, minimize)
