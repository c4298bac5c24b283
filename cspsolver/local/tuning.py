"""The tuning values of local search, each with what it trades. docs/architecture.md has the rules."""

from typing import NamedTuple


class Style(NamedTuple):
    """How local search chooses its moves; see local/walk.py."""

    draws: int  # How many suspects are drawn for a violated constraint.
    samples: int  # The most moves that are tried for each.
    tenure: int = 0  # For how many steps an input that has moved is no suspect.
    raised: float = 0.0  # What the weight of the constraint gains if no move improves.
    fading: float = 0.0  # How often all weights then fade, in as many such steps as there are nodes.
    uphill: float = 0.0  # The share of the harmful moves that are made.
    scaled: bool = False  # A sum counts in units of its widest term, so that large numbers do not drown the rest.
    shuffles: int = 0  # It begins with so many random moves of each input, to leave a region with no solution.


# The styles that take turns. Each one more wins on some instances, and takes time from the others on the rest.
WALK_STYLES = (
    Style(draws=4, samples=200, tenure=1, raised=1.0, fading=1.0, scaled=True, shuffles=2),
    Style(draws=1, samples=8, raised=0.1, fading=0.3, scaled=True),
    Style(draws=5, samples=32, tenure=1, uphill=1.0, scaled=True),
    Style(draws=1, samples=32, uphill=0.4, shuffles=2),
    Style(draws=2, samples=32, raised=0.03, fading=0.1, uphill=0.02),
)
# The part of its gains that a weight keeps when it fades. Less forgets old local minima sooner.
WALK_WEIGHT_KEPT = 0.7
# How fast the temperature follows the share of harmful moves. Faster adapts sooner, and holds less steadily.
WALK_COOLING = 0.002
# A swap is mostly with a value up to so many ranks away, and one time in so many with any. Near swaps suit sums.
NEAR_RANKS = 6
FAR_DRAW_PERIOD = 4
# The most nodes of a circuit, its largest size as local/circuit.py counts it, the most cells of its tables and
# counters, and the most of one table. More takes in larger instances, at more time and memory to build them.
MOST_CIRCUIT_NODES = 2**17
LARGEST_CIRCUIT = 2**21
MOST_CIRCUIT_CELLS = 2**23
LARGEST_CIRCUIT_TABLE = 2**20
# The most steps for making an automaton deterministic. More takes in larger ones, and may be spent for nothing.
LARGEST_CIRCUIT_AUTOMATON = 2**16
# A constraint with no node of its own is decomposed up to so many operations. With more, moves are too slow to help.
LARGEST_LOCAL_DECOMPOSITION = 2**10
# The most values of a variable that are listed, and the most combinations of a predicate that is always tabulated.
# More makes moves cheaper, and the circuit slower to build.
LARGEST_LOCAL_DOMAIN = 2**12
SMALL_LOCAL_PREDICATE = 2**6
# The work charged for a step of building a circuit. Too little would let that take more time than its share.
CIRCUIT_EFFORT_WORK = 800
# An allDifferent is kept true by swaps if it has at most so many values for each variable. With more, it is easy.
POOL_VALUES_PER_MEMBER = 4
# The most values, over all its domains, of a constraint that is kept true by swaps. More takes longer to match.
LARGEST_POOL = 2**20
