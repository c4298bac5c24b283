"""Refusing, before any work is done, the few constraints that can only be posted at a quadratic cost.

docs/formats.md states these limits.
"""

from cspsolver.errors import UnsupportedError

MOST_TESTS = 1_000_000  # Reified comparisons for one constraint. Each takes about a kilobyte.
MOST_WATCHES = 20_000_000  # Variables that the propagators of one constraint watch, in all. Each takes some 75 bytes.


def check_tests(count: int, form: str) -> None:
    """`form` names the constraint, for the message."""
    if count > MOST_TESTS:
        raise UnsupportedError(f"{form} needs {count:,} comparisons, and the limit is {MOST_TESTS:,}")


def check_watches(count: int, form: str) -> None:
    """`form` names the constraint, for the message."""
    if count > MOST_WATCHES:
        raise UnsupportedError(f"{form} has {count:,} pairs of a variable and a value; the limit is {MOST_WATCHES:,}")
