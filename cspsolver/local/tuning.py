"""The tuning values of local search, each with what it trades. They are read when a search is set up."""

from typing import NamedTuple

# Sharing the work

# A stretch in one style lasts for this much work, for so much a node, or for this fraction of all local search so far,
# whichever is most. Shorter stretches try each style sooner, and longer ones let weights and temperatures settle.
SHORTEST_STRETCH = 10_000_000
STRETCH_PER_NODE = 300
STRETCH_FRACTION = 0.1
# The same fraction for a cooling. Longer ones end at better solutions, and give nothing until then.
COOLING_FRACTION = 0.3
# The factor for the share of a style or a cooling after a stretch that went badly, and the least share. Lower values
# leave more to those that suit the model, and notice later that another has come to suit it.
FAILURE_FACTOR = 0.3
LEAST_SHARE = 0.1
# A stretch goes well if it gains this part of the best recent rate, which fades by the factor after each stretch.
NOTABLE_GAIN = 0.2
GAIN_MEMORY = 0.5
# Solutions earn local search more work once they have taken this part off the cost. Less rewards mere polishing.
MILESTONE_GAIN = 0.0002
# With no solution yet, it goes well if it leaves no more than this many times the fewest violations.
NOTABLY_FEW = 1.5

# The walk


class Style(NamedTuple):
    """How the walk chooses its moves."""

    draws: int  # How many suspects are drawn for a violated constraint.
    samples: int  # The most moves that are tried for each.
    tenure: int = 0  # For how many steps an input that has moved is no suspect.
    raised: float = 0.0  # What the weight of the constraint gains if no move improves.
    fading: float = 0.0  # How often all weights then fade, in as many such steps as there are nodes.
    uphill: float = 0.0  # The share of the harmful moves that are made.
    scaled: bool = False  # A sum counts in units of its widest term, so that large numbers do not drown the rest.
    repairs: bool = False  # A harmful move is tried with a chain of repairs.
    shuffles: int = 0  # It begins with so many random moves of each input, to leave a region with no solution.


# The styles that take turns. Each one more wins on some instances, and takes time from the others on the rest.
WALK_STYLES = (
    Style(draws=4, samples=200, tenure=1, raised=1.0, fading=1.0, scaled=True, shuffles=2),
    Style(draws=1, samples=8, raised=0.1, fading=0.3, scaled=True),
    Style(draws=5, samples=32, tenure=1, uphill=1.0, scaled=True),
    Style(draws=1, samples=32, uphill=0.4, shuffles=2),
    Style(draws=2, samples=32, raised=0.03, fading=0.1, uphill=0.02),
)
# Those that take turns with the coolings, if there is an objective.
OPTIMISING_STYLES = (
    Style(draws=2, samples=32, raised=0.03, fading=0.1, uphill=0.02, repairs=True),
    Style(draws=4, samples=200, tenure=1, raised=1.0, fading=1.0, scaled=True),
    Style(draws=1, samples=8, raised=0.1, fading=0.3, scaled=True, repairs=True),
)
# A style shuffles only if its stretch has this much work for each input. With less it could not repair the damage.
SHUFFLE_WORK_PER_INPUT = 2000
# The part of its gains that a weight keeps when it fades. Less forgets old local minima sooner.
WEIGHT_KEPT = 0.7
# How fast the temperature follows the share of harmful moves. Faster settles sooner, and holds less steadily.
WALK_COOLING = 0.002

# Annealing


class Cooling(NamedTuple):
    """How one stretch of annealing goes. Temperatures are fractions of the scale."""

    hottest: float
    coldest: float
    strict: bool = False  # Once there is a solution, no move may add to the violations.


# The coolings that take turns. Hot ones leave the best solution far behind, and cold ones only polish it.
COOLINGS = (
    Cooling(0.15, 0.015),
    Cooling(0.3, 0.02, strict=True),
    Cooling(0.05, 0.005),
    Cooling(0.4, 0.04),
    Cooling(0.1, 0.01, strict=True),
)
# The penalty at the start of a cooling, in scales, and its factor at each review. Faster strays less from solutions.
FIRST_PENALTY = 10.0
PENALTY_STEP = 1.05
# The steps between reviews, and what a review adds to the weight of a violated range.
REVIEW_STEPS = 100
REVIEW_STEPS_PER_INPUT = 0.1
REVIEW_RAISE = 0.05
# One step in so many moves an input that is to blame for a violation. Fewer steps between repair sooner, and roam less.
FOCUS_PERIOD = 4
# Likewise, one chain in so many starts from an input that is to blame for the cost.
COST_FOCUS_PERIOD = 2
# The most moves in a chain, and the most values that a repair tries. More repairs more, at more cost for each step.
LONGEST_CHAIN = 24
REPAIR_SAMPLES = 8
# The least share of a tactic, against that of the best, and what is left of its record after each batch.
LEAST_TACTIC_SHARE = 0.03
TACTIC_MEMORY = 0.995

# Moves

# A swap is mostly with a value up to so many ranks away, and one time in so many with any. Near swaps suit sums.
NEAR_RANKS = 6
FAR_DRAW_PERIOD = 4
# In a domain of more values than this, a new value is always drawn as a step from the old one.
WIDEST_UNIFORM_DRAW = 2**12
# A stop is mostly joined to one of so many neighbours, and one time in so many to any. Few suit plain distances.
NEAR_STOPS = 10
FAR_STOP_PERIOD = 8
# The most stops in a segment that is relocated or exchanged. Longer ones seldom fit.
LONGEST_SEGMENT = 4
# In the first orders of boxes, how many may be passed over for one that fits better. Each is tried.
LOOKAHEADS = (0, 8, 48)
# The work that the greedy pass may spend on trying values: at first, and for each node and link. More packs better.
GREEDY_WORK = 20_000_000
GREEDY_WORK_PER_LINK = 50

# The circuit

# The share of the spare memory that one allocation may take. More takes in larger models, and leaves the network less.
MEMORY_SHARE = 0.4
# The most cells of all tables, of one table, and of the counters or buckets of one constraint. More takes in larger
# instances, at more time and memory to build them.
MOST_CELLS = 2**26
LARGEST_TABLE = 2**20
MOST_COUNTERS = 2**23
MOST_BUCKETS = 2**18
# The most points in time of a cumulative that gets a bucket for each. More makes a move of one task slower.
LONGEST_HORIZON = 2**14
# A domain with holes is listed up to so many values. A larger one is searched by its bounds, and its holes violate.
LARGEST_LISTED_DOMAIN = 2**16
# The most steps for making an automaton deterministic. More takes in larger ones, and may be spent for nothing.
LARGEST_AUTOMATON = 2**16
# A constraint with no node of its own is decomposed up to so many operations, with no objective and with one. With
# more, moves are too slow to help.
LARGEST_DECOMPOSITION = 2**10
LARGEST_OPTIMISED_DECOMPOSITION = 2**15
# The most variables in the list of an element. Each of them tells the element of every change.
LONGEST_ELEMENT = 2**12
# An allDifferent is kept true by swaps if it has at most so many values for each variable. With more, it is easy.
POOL_VALUES_PER_MEMBER = 4
# The most values, over all its domains, of a pool whose domains differ. More takes longer to match.
LARGEST_POOL = 2**20
# A definition is tried on every assignment, if it has no more, to see whether it can leave its variable's domain.
MOST_TRIALS = 2**6
# Starts are scheduled unless more than this share of them is read by more than sums and maxima. A schedule is blind to
# those other constraints, and without one every overload must be repaired move by move.
ENTANGLED_SHARE = 0.5
# A move may queue so many nodes more than the circuit has, and evaluation may refill the queue so often. More lets
# long chains of followers come to rest, and wastes more on those that chase each other.
SPARE_QUEUE = 2**14
MOST_REFILLS = 1000
