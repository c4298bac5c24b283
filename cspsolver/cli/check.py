"""`cspsolve check`: a solution held against an instance."""

import click

from cspsolver.cli.exits import Exit, about, fail, one_line
from cspsolver.cli.help import FILE


@click.command("check", short_help="Check a solution against an instance.")
@click.argument("file", type=FILE)
@click.argument("solution", type=FILE)
def command(file: str, solution: str) -> None:
    """Check the last solution in SOLUTION against the instance FILE.

    SOLUTION is our text or JSON output, the output of any XCSP competition solver, an <instantiation>, a JSON object
    of names and values, or bare values in declaration order. It may be compressed, and "-" is standard input. The exit
    code is 0 if it is valid and 1 if not.

    \b
    Examples:
      cspsolve queens-8.xml | cspsolve check queens-8.xml -
      cspsolve check queens-8.xml other-solver.log
    """
    from cspsolver.xcsp.reader import read
    from cspsolver.xcsp.solution import read_solution, solution_text
    from cspsolver.xcsp.verdict import judge

    if file == solution == "-":
        fail("the instance and the solution cannot both come from standard input", Exit.USAGE)
    with about(file):
        instance = read(file)
    with about(solution):
        claim = read_solution(solution_text(solution), instance)
    with about(file):
        valid, verdict = judge(instance, claim)
    print(one_line(f"{'OK' if valid else 'INVALID'}: {verdict}"))
    if not valid:
        raise SystemExit(Exit.ERROR)
