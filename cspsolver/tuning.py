"""The tuning values of the solver, each with what it trades. They change how fast an answer comes, never the answer.

Work is the solver's own clock (see network/limits.py): a unit takes a few nanoseconds, and is the same on every run.
A run is one descent of MAC from the root, up to the next restart. search/sharing.py explains turns and rounds.

Read a value as `tuning.NAME` where it is used, so that a test or an experiment can set it. A compiled loop that may
not touch Python copies its value once, on import. Every layer imports this module, so it imports nothing of ours.
"""

from typing import NamedTuple

# Sharing work among the methods of `auto`


class Share(NamedTuple):
    """The length of a method's turn, as a multiple of the work on offer."""

    first: float = 1.0
    least: float = 1.0
    most: float = 1.0
    reward: float = 1.0  # The factor after a turn that made progress.
    penalty: float = 1.0  # The factor after a turn that made none.


# The work on offer for a turn of the first round. Less tries every method sooner, and more lets each get somewhere.
FIRST_TURN = 2_000_000
# A first turn has at least this much work for each variable, or a large instance would never finish a descent.
FIRST_TURN_PER_VARIABLE = 1000
# The growth of turns from round to round. Faster growth loses less to switching, and stays longer with a bad choice.
TURN_GROWTH = 1.4

# MAC with restarts is the yardstick: the shares of the other methods are measured against it.
RESTARTS_SHARE = Share()
# Neighbourhoods improve solutions fastest but prove nothing, so they keep their work only while they find solutions.
NEIGHBOURHOODS_SHARE = Share(first=1.0, least=0.25, most=8.0, reward=2.0, penalty=0.7)
# Clause learning has two turns a round. The least is what it wastes where MAC is better, and the most leaves MAC a
# third of the work, since MAC may still be the first to find a solution.
LEARNING_SHARE = Share(first=1.0, least=0.25, most=6.0, reward=3.0, penalty=0.4)
# Neighbourhoods take longer to set up for clause learning than for MAC, so there they have to earn their work first.
LEARNING_NEIGHBOURHOODS_SHARE = Share(first=0.2, least=0.1, most=4.0, reward=1.5, penalty=0.7)
# Cores and probes have a turn a round each. The least is what they waste where the bound does not rise, and the most is
# what they may take from the search for solutions where it does.
CORES_SHARE = Share(first=1.0, least=0.15, most=12.0, reward=3.0, penalty=0.5)
PROBES_SHARE = Share(first=0.3, least=0.1, most=2.0, reward=2.0, penalty=0.5)
# Under `--learn`, it stands where the four turns of MAC would, against the neighbourhoods.
LEARNING_ALONE_SHARE = Share(first=4.0, least=4.0, most=4.0)
# The long run is insurance against instances on which restarts lose. One turn a round is the price of it.
LONG_RUN_SHARE = Share()
# The long run may stretch its turn this many times while its end is in sight. More ends it sooner if that is true.
LONG_RUN_OVERTIME = 8
# Stronger consistencies, against the search since their last turn. The least is what they waste where they cannot help.
CONSISTENCIES_SHARE = Share(first=0.2, least=0.03, most=1.0, reward=2.0, penalty=0.5)

# Search does this much work before the first interlude. Less helps hard instances sooner, and slows the easy ones.
FIRST_INTERLUDE = 2_000_000
# Later interludes wait until search has grown by this fraction. Less reacts sooner, and repacks the network more often.
INTERLUDE_SPACING = 0.25
# The part of clause learning's work that counts toward an interlude's. More helps where pairs do, and delays the proof.
OFFER_AFTER_LEARNING = 0.1

# MAC with restarts, under `auto`

# The heuristics that take turns. Each one more wins on some instances, and takes time from the others on the rest.
HEURISTIC_ROTATION = ("dom/wdeg", "frba/dom", "cacd", "pick/dom")
# In one round of so many, auxiliary variables compete with declared ones. That suits some models, and misleads on most.
FLAT_ROUND_PERIOD = 3
# The part of its weights that a heuristic keeps at a new turn. Less forgets early mistakes, and what was learned too.
WEIGHTS_KEPT = 0.5
# The failures allowed to the first run. Fewer leave a bad start sooner, and spend more on descending again.
FIRST_CUTOFF = 10
# The growth of that cutoff from run to run, and from round to round. Faster suits proofs, and slower finding solutions.
CUTOFF_GROWTH = 1.2

# Value orders by turn, with no objective (see search/values.py). The least value is usually good, so it has most turns.
SATISFYING_ORDERS = ("leaning", "leaning", "max", "leaning", "random")
# In one turn of so many, the values of the deepest branch come first. That finishes near-solutions, and explores less.
DEEPEST_TURN_PERIOD = 3
# Value orders by turn, with an objective and no solution yet. Any solution will do, so some turns ignore the cost.
FIRST_SOLUTION_ORDERS = ("leaning", "against", "random", "impact", "leaning")
# With a solution to improve, a bandit chooses among these: an order, and whether the values of that solution go first.
# Each one more is a way out of a local optimum, and takes trials from the others.
IMPROVING_ORDERS = (
    ("leaning", True),
    ("impact", True),
    ("leaning", False),
    ("impact", False),
    ("random", False),
    ("against", True),
)
# The order "impact" propagates every value, so a run gives it up after this work, or this fraction of all work so far
# if that is more. More gives better first descents, and delays the first solution of a large instance.
IMPACT_WORK = 30_000_000
IMPACT_FRACTION = 0.25
# It tries each value of a domain up to this size, and only the two ends of a larger one. More is wiser and slower.
IMPACT_VALUES = 32
# A domain above this size is split by bounds. Splitting refutes many values at once, and propagates less than x = v.
SPLIT_SIZE = 64

# After so many solutions in one run, the next run demands a larger gain. Fewer leap sooner, and overshoot more often.
SOLUTION_STREAK = 4
# The demand is multiplied by the first after a success, and divided by the second after a run with no solution. A quick
# retreat wastes few runs near the optimum, and has to climb again if the failure was bad luck.
DEMAND_GROWTH = 2
DEMAND_RETREAT = 8

# The long run of plain MAC

# Its end is in sight if the work left seems under this many times all work so far. More trusts a rough estimate longer.
LONG_RUN_PATIENCE = 30
# It is on course if the work left is under this many times all work so far, and its estimate of the whole grew by at
# most this factor while its work doubled. More spares small trees the cost of learning, and stops learning wrongly.
LONG_RUN_CLOSE = 10
LONG_RUN_DRIFT = 1.4
# The failures between two such estimates. Fewer keep to the turn more closely, and leave the compiled loop more often.
LONG_RUN_FAILURES = 40

# Splitting one search among workers

# The work that a search does alone first. More spares small counts the workers, and keeps them waiting on large ones.
WORK_BEFORE_SPLITTING = 3_000_000
# The subproblems that are kept waiting, for each worker. None is left with more than its even share of the open tree.
# More keep every worker fed, and cut the tree finer.
SUBPROBLEMS_PER_WORKER = 2
# A subproblem with no decision to cut at is first searched for this much work, and for up to this many times as much if
# that gets nowhere. More finds more decisions at once, and is work that no other worker shares.
SPLITTING_WORK, MOST_SPLITTING_EFFORT = 2000, 256
# The cuts and such searches for each worker, before subproblems are sent. More may leave workers waiting.
SPLITTING_STEPS = 4
# What handing out one subproblem costs, as work. More makes fewer and larger subproblems, and longer slices.
FORK_MESSAGE_WORK, CLUSTER_MESSAGE_WORK = 80_000, 500_000
# A slice is this share of the work that each worker has done so far, and this long at most. Longer slices need fewer
# messages. Shorter ones share costs sooner, lose less with a worker, and leave fewer workers idle at the end.
SLICE_SHARE, LONGEST_SLICE = 0.05, 500_000_000
# But it is at least as long as so many messages, and as so many for each worker, or they would queue for their next.
MESSAGES_PER_SLICE, MESSAGES_PER_WORKER = 120, 2
# When listing, a slice ends once its solutions hold this many values. More take more memory, and fewer messages.
MOST_REPORTED_VALUES = 50_000
# The seconds that the coordinator waits for a report before it looks at the limits again.
SPLIT_PATIENCE = 0.02
# The requests that are out for each thread of a cluster. More hide the network's delay, and carry older costs.
CLUSTER_BACKLOG = 2
# Beside workers on its own machine, the run's own search rests this many times as long as it works, while the cluster
# has less than this many times its work so far left. More speeds up long refutations, and delays clause learning.
REST_BESIDE_WORKERS, CLUSTER_HORIZON = 15, 100
# A race gives way to a split search after this much work at the least, and only for a tree with this much left.
WORK_BEFORE_REFUTING, LEAST_REFUTED_WORK = 100_000_000, 100_000_000
# The tree must have less than this many times the work so far left. More splits sooner, and stops more races that
# were about to be won.
REFUTING_HORIZON = 30
# After a better solution, the race goes on for this many times the work so far. Less starts the proof sooner.
REFUTING_STAGNATION = 1.0
# The race resumes if the tree proves this many times larger than was forecast, which is judged once this share of
# the forecast has been spent. More of either gives up fewer trees that would end, and loses more on the others.
REFUTING_DRIFT, REFUTING_TRIAL = 3, 0.2
# One job in so many keeps racing during a split search.
JOBS_PER_RACER = 4

# Restarts and nogoods, under any heuristic

# The failures in a unit of `--restarts luby`, and the first cutoff and growth of `--restarts geometric`. Short runs
# leave a bad start sooner, and long ones finish proofs. docs/command-line.md states these three.
LUBY_UNIT = 100
GEOMETRIC_FIRST = 10
GEOMETRIC_GROWTH = 1.1
# The most decisions in a nogood. Longer ones save a little repeated search, and seldom prune.
LONGEST_NOGOOD = 400
# The literals of all nogoods together, past which only unit ones are kept. More costs memory and time at every node.
MOST_NOGOOD_LITERALS = 2**22

# Clause learning

# A table on this many two-valued variables or fewer is run as clauses. More is quicker, until the clauses are too many.
LARGEST_GATE = 5
# The part of their activity that atoms and variables keep at each conflict. Less focuses on the latest conflicts.
ACTIVITY_DECAY = 0.93
# A reason names the value of a fixed variable, rather than more than this many values that it lacks. More makes
# clauses that apply more widely, and are longer.
MOST_CITED_HOLES = 3
# A clause that would list more lost values names the decisions instead. More prunes better, and makes more atoms.
MOST_LOST_VALUES = 4096
# The most values that are explained one by one, before the whole scope is cited. More gives better clauses, slowly.
MOST_SEPARATE_VALUES = 64
# Minimisation may ask propagators for reasons for this many times the work of the analysis. More shortens clauses.
MINIMISATION_EFFORT = 2.0
# The changes on a branch, past which those of its last level are merged. More takes 64 bytes each, and keeps reasons.
LONGEST_LOG = 2**20

# The clauses learned before the first reduction, and how many more before each later one, up to a most at which
# memory levels off. More keeps what may help again, and slows propagation.
FIRST_REDUCTION = 1000
REDUCTION_GROWTH = 100
MOST_REDUCTION_GROWTH = 8000
# The share of the unprotected clauses that a reduction drops. More speeds propagation, and has to learn some again.
DROPPED_SHARE = 0.75
# The largest glue of a clause that is kept for good, and of one that gets a second chance. More keeps more clauses.
CORE_GLUE = 2
MIDDLE_GLUE = 4
# The bytes that learned clauses may take, without their watches. More helps very long runs, and slows propagation.
LARGEST_STORE = 2**26

# A restart by glue comes when the mean over the recent conflicts passes the usual mean by this factor. Less restarts
# more often, which helps proofs and hinders finding solutions.
GLUE_MARGIN = 1.1
RECENT_CONFLICTS = 32
USUAL_CONFLICTS = 8192
# The fewest conflicts between two such restarts. Fewer react sooner, and spend more on descending again.
SHORTEST_GLUE_RUN = 50

# Three ways to join clause learning with the consistencies of `--pre auto`. None has paid for its cost, so all are off.
# `scripts/benchmark joins` measures them, and docs/performance.md has the result.
CHECKS_USE_CLAUSES = False  # Learned clauses propagate within singleton checks.
CHECKS_ARE_ANALYSED = False  # Besides, a check that fails is analysed as a conflict.
CLAUSES_GO_TO_MATRICES = False  # Learned clauses of two literals are written into the bit matrices.


class Mode(NamedTuple):
    """How a turn of clause learning searches; see search/branching.py and search/pace.py."""

    by_atoms: bool  # Branch on the most active atom, and not on the most active variable for its size.
    restarts: str  # A choice of `--restarts`; "auto" is by glue.
    guided: bool = False  # With no objective, try the values of the deepest branch first.
    assigns: bool = False  # For an active atom x = v, give x a value, where its last side would mostly be x != v.


# The modes that take turns. Restarts by glue suit proofs, and guided long runs suit finding solutions. Each mode more
# wins on some instances, and takes time from the others on the rest.
LEARNING_MODES = (
    Mode(by_atoms=True, restarts="auto"),
    Mode(by_atoms=False, restarts="luby", guided=True),
    Mode(by_atoms=True, restarts="auto"),
    Mode(by_atoms=True, restarts="auto", assigns=True),
)
# A demand for a better cost is given up after this many conflicts. More reaches hard gains, and delays the proof.
DEMAND_FAILURES = 100
# After a solution that took fewer conflicts, learning demands a larger gain. More leaps sooner, and overshoots more.
EASY_SOLUTION_FAILURES = 25
# The share of the spare memory that learned clauses may take. Their watches and atoms take up to twice as much again.
STORE_MEMORY = 0.2
# They may take this many bytes whatever is left, or search would forget each clause before it could use it.
SMALLEST_STORE = 2**16
# The work between two looks at the spare memory. Less follows it more closely, and leaves the compiled loop more often.
MEMORY_CHECK_WORK = 20_000_000
# The most literals of a clause that jobs pass to each other. More tells them more, and slows their propagation.
LONGEST_SHARED_CLAUSE = 4
# A turn makes progress if its clauses cost at most this; see `Learner._price`. More gives learning the instances that
# are in doubt, and less gives them to MAC.
PROMISING_PRICE = 36

# The linear relaxation

# Search by the relaxation has two turns a round. Where it is tight it soon takes nearly all the work, and where it is
# not it wastes the least. With no objective it seldom wins, so it starts low and never takes over.
RELAXATION_SHARE = Share(first=4.0, least=0.1, most=200.0, reward=10.0, penalty=0.3)
SATISFYING_RELAXATION_SHARE = Share(first=0.5, least=0.03, most=1.0, reward=2.0, penalty=0.25)
# After this much work, its turns shrink to this part. More finishes longer proofs sooner, and starves the others.
RELAXATION_PATIENCE = 400_000_000
LATE_RELAXATION_TURN = 0.08
# Its neighbourhoods run only while it is tight. They are slow, and find what the others cannot.
RELAXED_NEIGHBOURHOODS_SHARE = Share(first=2.0, least=0.25, most=16.0, reward=2.0, penalty=0.6)
# It is not made until it has been offered this work. Less proves sooner, and imports HiGHS for more easy instances.
RELAXATION_SETUP_WORK = 4_000_000
# It keeps its share for so many turns while the root is not solved. More is patient with a program that is too large.
UNSOLVED_ROOT_TURNS = 6
# It prunes if it finds this share of the conflicts of a turn, and is tight if its root closes this share of the gap.
# Less gives it the instances that are in doubt, and more gives them to the other methods.
PRUNING_SHARE = 0.2
TIGHT_GAIN = 0.5
# The failures allowed to a dive. More finishes more dives, and delays the search.
DIVE_FAILURES = 20
# After its first cuts, the relaxation searches for this part of a turn. More judges it better, and wastes more.
FIRST_DIVE = 1.0
# The first target admits this share of the gap. The step changes by this factor unless a target took between so many
# times the work of the last, and always grows after one that took under this work. Larger steps repeat less, and
# overshoot the optimum further.
FIRST_AIM = 0.01
AIM_STEP_FACTOR = 1.8
AIM_GROWTH = (2, 5)
EASY_AIM = 3_000_000

# The most terms in the program. More describes a large instance better, and slows every solve.
LARGEST_RELAXATION = 400_000
# The most values of a variable that get a column each. Those columns are tighter than bounds, and many more.
RELAXED_VALUES = 1024
# Up to this many values, a set of them is written by those columns even where a bound would do, with the same trade.
RELAXED_SMALL_DOMAIN = 16
# The most values, over all its variables, for which an allDifferent adds such columns. More is tighter and slower.
RELAXED_DIFFERENT = 1000
# The most tuples of a table that get a column each, and the columns past which no table does, with the same trade.
RELAXED_TUPLES = 512
RELAXED_TABLE_COLUMNS = 10_000
# The most pairs in a matrix that is read for rows. More finds rows on larger domains, and takes longer to read.
RELAXED_MATRIX = 2**20
# The most rows on one side of a curve, such as a square. More follows it further, at a lazy row each.
RELAXED_FACETS = 64

# A node with fewer open 0/1 columns is not solved. More leaves larger subtrees to learning, whose nodes are cheaper.
FEWEST_OPEN_COLUMNS = 13
# The most solves in a row at one node. More lets the relaxation and the propagators feed each other for longer.
SOLVES_PER_NODE = 4
# How often a solve takes in violated lazy rows and goes on. More gives each node a better bound, and tries fewer.
LAZY_ROUNDS = 2
LAZY_ROUNDS_AT_ROOT = 100
# So many may come at once, or as many as are active. More needs fewer rounds, and takes in rows that were not needed.
LAZY_BATCH = 200
# How far a solution must be from a lazy row for it to be taken in. Less is tighter, and adds rows that hardly matter.
LEAST_VIOLATION = 1e-4
# Columns that the root fixes at zero leave HiGHS once they are this share. Less speeds solves, and upsets the basis.
DROPPED_COLUMNS = 0.15
# The terms of all rows, past which search finds no more subtour cuts. More is tighter, and each solve checks them all.
LARGEST_ROW_POOL = 1_000_000
# The most nodes of a circuit that gets subtour cuts. Finding them is cubic.
SUBTOUR_NODES = 300

# Rounds of cuts stop after so many, or once the last few have made under this share of the whole gain. More rounds
# raise the bound, and delay the search.
MOST_CUT_ROUNDS = 30
STALLED_CUT_ROUNDS = 3
LEAST_CUT_GAIN = 0.05
# The most cuts in a round, and the most rows of the tableau to try for them. More gain more, and slow every solve.
CUTS_PER_ROUND = 50
TABLEAU_ROWS = 50
# A cut may have this many terms, and this share of the columns besides. Longer ones cut deeper, and slow every solve.
SHORT_CUT = 100
CUT_DENSITY = 0.1
# The largest cosine between two cuts of a round. More takes cuts that nearly repeat each other.
MOST_PARALLEL = 0.9
# A lazy row leaves HiGHS after so many slack solutions of the root, during the rounds and after them. More spares it
# coming back, and slows the solves.
CUT_PATIENCE = 2
LAZY_PATIENCE = 5
# The largest coefficient of a rounding cut. More loses less of the cut, and is harder on floating point.
LARGEST_CUT_COEFFICIENT = 2**14
# The most divisors to try on one row, items to try for a clique, and sets of items that exclude each other. More may
# find a better cut, and take longer.
MOST_DIVISORS = 6
CLIQUE_ITEMS = 200
MOST_EXCLUSIONS = 5000

# The relaxation is made only if it leaves this share of the spare memory, or else so many bytes. More is safer for the
# rest of the search, and does without the relaxation more often. It is dropped when only this share of that is left.
RELAXATION_RESERVE = 0.3
LARGEST_RELAXATION_RESERVE = 256 * 2**20
LAST_OF_RESERVE = 0.5
# The bytes that HiGHS, the compiled rows and the cuts take: at the least, and for each column, row and term. They are
# measured. Too few would let the relaxation pass the memory limit, and too many would refuse one that fits.
HIGHS_BYTES = 12 * 2**20
COLUMN_BYTES = 600
ROW_BYTES = 600
TERM_BYTES = 300
# The part of a term's bytes that the cuts take. It is asked for again when they begin, since HiGHS may have grown.
KNAPSACK_TERM_BYTES = 200
# The limits are looked at after so many bytes of the program, and after so much work of solving. Less keeps closer to
# them, and spends more on looking.
RELAXATION_LOOK_BYTES = 2 * 2**20
RELAXATION_LOOK_WORK = 10_000_000

# The work counted for HiGHS and for Python, measured so that a unit takes about as long as elsewhere. Too little would
# let the relaxation take more time than its share. The size of a program is its columns, its terms, and so much a row.
ROW_SIZE = 4
SOLVE_WORK = 25_000
SOLVE_WORK_PER_SIZE = 30
ITERATION_WORK = 1500
ITERATION_WORK_PER_SIZE = 1
ENCODING_WORK = 600
CUT_WORK = 100
TABLEAU_WORK = 50
# HiGHS is stopped for a poll of the limits after this work, but not before so many iterations. Less answers a signal
# sooner, and each new start costs it a factorisation.
SIMPLEX_SLICE = 30_000_000
FEWEST_ITERATIONS = 50
# HiGHS is given up after so many slices of one solve, so many failed solves in a row, or so many seconds of one slice.
# More is patient with a hard program, and loses more to a broken one.
MOST_SLICES = 200
MOST_FAILED_SOLVES = 20
STALL_SECONDS = 3

# Work from below

# A turn makes progress if, at its pace, the gap would close within this many times all work so far. More stays longer
# with a bound that only creeps.
GAP_PATIENCE = 1.0
# A probe of several values is given up after this many conflicts. More takes longer steps, and wastes more on a miss.
PROBE_FAILURES = 200
# Its step is then divided by this. More misses less often, and has to climb again.
PROBE_RETREAT = 4
# The conflicts allowed to a probe of one term of the sum. More saves cores, and is wasted where the bound is true.
CORE_PROBE_FAILURES = 30
# Lighter terms are assumed too after this many conflicts with no core. More finds heavier cores, and fewer of them.
STRATUM_FAILURES = 100
# The terms that then join differ in weight by up to this factor. More makes fewer strata, and splits more weights.
STRATUM_RATIO = 2
# The conflicts allowed to show that a core can do without one assumption, and the work allowed for a whole core, as a
# multiple of what it took to find. More gives smaller cores, which keep the later ones easy.
SHRINKING_FAILURES = 30
SHRINKING_EFFORT = 10
# A core waits for the variables of earlier ones if it is this many times larger than the last. More switches learning
# off and on less often, and takes in worse cores.
CORE_GROWTH = 3
# The work charged for Python: for a search under assumptions, for each assumption, and for a look at a term of the sum.
# Too little would let these methods take more time than their share.
ATTEMPT_WORK = 3000
ASSUMPTION_WORK = 30
TERM_WORK = 200

# Neighbourhoods

# The failures allowed in one neighbourhood. More searches each one better, and tries fewer.
NEIGHBOURHOOD_FAILURES = 60
# A pool needs more variables than this. In a smaller one a neighbourhood is no easier than the whole problem.
SMALLEST_POOL = 8
# The most arrays that get a pool of their own. More may find the array that decides the rest, and dilute the trials.
MOST_ARRAY_POOLS = 5
# The fraction of a pool that is freed, at first and at most. More can reach better solutions, and is slower to search.
FIRST_FREED = 0.15
MOST_FREED = 0.9
# Its factor after a neighbourhood that was searched to the end, and after one that was cut off. Factors further from
# one find the right size sooner, and hold it less steadily.
FREED_GROWTH = 1.1
FREED_SHRINKAGE = 0.9
# The numbers of slices in which variables may be freed. One keeps related variables together, and more allow swaps.
SLICE_COUNTS = (1, 2, 4)
# How many failed batches of kept values are tolerated. More keeps more of the solution, at a propagation each.
KEEPING_PATIENCE = 8
# The work charged for the Python that sets up a neighbourhood: in all, for each variable, and for each pair of tasks.
# Too little would let neighbourhoods take more time than their share.
NEIGHBOURHOOD_WORK = 20_000
NEIGHBOURHOOD_WORK_PER_VARIABLE = 100
NEIGHBOURHOOD_WORK_PER_ORDER = 20

# Local search

# It waits for this much work of the other methods. Less finds its solutions sooner, and slows the easy proofs.
LOCAL_SEARCH_DELAY = 200_000_000
# Its work for each unit of theirs: at first, while it is promising, and otherwise. More finds its solutions sooner, and
# is lost on an instance that has none.
FIRST_LOCAL_SHARE = 0.15
PROMISING_LOCAL_SHARE = 0.5
LEAST_LOCAL_SHARE = 0.05
# It is promising if it has come within so many violated constraints, and has not yet done so much work.
NEARLY_SOLVED = 6
LOCAL_SEARCH_PATIENCE = 2_000_000_000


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
# A style lasts for this much work, or this fraction of all local search so far if that is more. Shorter stretches try
# each style sooner, and longer ones let weights and temperatures settle.
SHORTEST_STRETCH = 10_000_000
STRETCH_FRACTION = 0.1
# The part of its gains that a weight keeps when it fades. Less forgets old local minima sooner.
WALK_WEIGHT_KEPT = 0.7
# How fast the temperature follows the share of harmful moves. Faster settles sooner, and holds less steadily.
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
# The work charged for a step of building a circuit. Too little would let that take more time than its share.
CIRCUIT_EFFORT_WORK = 800
# An allDifferent is kept true by swaps if it has at most so many values for each variable. With more, it is easy.
POOL_VALUES_PER_MEMBER = 4
# The most values, over all its domains, of a constraint that is kept true by swaps. More takes longer to match.
LARGEST_POOL = 2**20

# Bandits

# The part of an option's record that outlasts a trial. More judges better, and notices later that things have changed.
BANDIT_MEMORY = 0.99
# The weight of the latest gain in the usual gain, against which gains are measured. More follows shrinking gains.
BANDIT_GAIN_WEIGHT = 0.2
# Scores are multiplied by a random factor up to this. More explores more, and exploits the best option less.
BANDIT_NOISE = 1.5
# Each option counts as having had the mean work divided by this. More favours options that were little tried.
BANDIT_OPTIMISM = 10

# `--pre auto`

# The network is built again if propagation cuts this share of the domains to at most this size, and by at least this
# factor. That doubles the time of building, and makes every node quicker and stronger.
NARROWED_SHARE = 0.25
NARROWED_SIZE = 128
NARROWING_GAIN = 4
# It is also built again if so many variables can then join a matching. Search refutes fewer pigeons quickly without.
NARROWED_MATCHING = 6
# The most work for that propagation. More narrows further, and is thrown away with the first network.
NARROWING_WORK = 200_000_000
# After so much search, symmetries are sought if their graph has at most so many nodes. Sooner or larger helps symmetric
# instances, and delays all the others.
SYMMETRY_STAGES = ((40_000_000, 20_000), (1_000_000_000, 200_000))
# Search must also have done this much work for each cell of the tables, which have to be compared. Less risks that the
# comparison takes longer than the search did.
SYMMETRY_WORK_PER_CELL = 200
# And it must have gone on this many times as long as it took to find its best solution. Breaking symmetries may forbid
# that solution, so less starts the proof sooner, and may cut off the improvements.
SYMMETRY_STAGNATION = 6
# bliss cannot count its work, and on rare graphs takes very long. Waiting loses more on those, and gives up on fewer.
SYMMETRY_SECONDS = 10
# Hidden allDifferent constraints are sought among this many binary constraints or more. Fewer hold no useful clique.
FEWEST_FOR_CLIQUES = 6
# sDC stops after adding this many constraints. More prune more, and slow every node.
MOST_ADDED_CONSTRAINTS = 20_000
# Added constraints that have caused no failure are dropped once search has grown this many times. Later is fairer to
# them, and carries the useless ones for longer.
ADDED_CONSTRAINTS_TRIAL = 2

# Preprocessing

# The part of the spare memory that learned pairs may take. The rest is left for search.
LEARNING_MEMORY = 0.8
# The network is packed again before search if more values than this went. Packing takes time, and speeds every node.
REPACK_AFTER_VALUES = 1000
# The most words that one job may need to report its singleton checks. Past that, one job does them all, to save memory.
LARGEST_TEAM_PAGE = 2**25
# A job that waits for another spins this often before it sleeps. More reacts faster, and wastes a core that is shared.
TEAM_SPINS = 2**18

# Building: domains and binary constraints
#
# A named `--pre` asks for the paper's network, so the FAITHFUL values accept a slow build for the sake of full GAC.
# docs/formats.md states most of the values from here on.

# A larger domain is wide: held by its bounds alone. A bitset can lose inner values, and costs memory and time for each.
FAITHFUL_BITSET = 2**15
AUTO_BITSET = 2**12
# A domain with so few values for each of its ranges is never wide. Its holes would cost more as clauses than as bits.
VALUES_PER_RANGE = 16
# A table makes a variable a bitset if it has a row for every so many values. More filters more, at a bit a value.
VALUES_PER_ROW = 4
# An index becomes a bitset up to this size. A larger one is tied to a copy, which search cannot branch on.
LARGEST_INDEX = 2**20
# Once this fraction of the variables with one domain need a bitset, all get one. Less builds faster, and wastes memory.
LISTED_FRACTION = 0.5
# The most pairs in a bit matrix. Only matrices take part in learning pairs, and each pair takes two bits.
LARGEST_MATRIX = 2**25
# The same for a predicate with div or mod. It is worth more memory, since such a predicate decomposes badly.
LARGEST_DIVIDING = 2**27

# Building: predicates

# The most combinations to tabulate, and then to enumerate with GAC3rm. Both give GAC; a decomposition is far cheaper.
FAITHFUL_TABLE = 2**22
FAITHFUL_ENUMERATION = 2**27
# Under `auto`, the most combinations to tabulate, for a binary predicate and for any other. More filters more, and is
# slower to build and to propagate.
AUTO_MATRIX = 2**23
AUTO_TABLE = 2**16
# The same for a linear predicate, whose own propagator loses little, and for a choice between two inequalities.
LINEAR_TABLE = 2**12
# Once so many combinations have been tabulated in all, `auto` keeps to LINEAR_TABLE. More delays the search.
ALL_TABLES = 2**28
# The most combinations to tabulate for a subexpression, and the most variables. A table filters values where a
# decomposition filters bounds, but there can be very many subexpressions. A truth value gains least, and a function of
# one variable becomes a matrix.
SMALL_FUNCTION = 2**12
SMALL_PREDICATE = 2**6
SMALL_UNARY_FUNCTION = 2**9
SMALL_FUNCTION_ARITY = 12

# Building: sums

# An equality of up to so many terms becomes a table if it has at most so many solutions. That is GAC at the speed of a
# table, for the memory of one. With unit coefficients bounds miss little, so `auto` lists fewer.
EQUALITY_TABLE_TERMS = 8
FAITHFUL_EQUALITY_TABLE = 2**18
AUTO_EQUALITY_TABLE = 2**16
AUTO_UNIT_EQUALITY_TABLE = 2**10
# Otherwise it gets dynamic programming, if a run takes at most so many word operations, and under `auto` if it has at
# most so many terms. More gives GAC on more sums, and slows every node.
LARGEST_SUBSET_SUM = 2**19
AUTO_SUBSET_SUM_TERMS = 32
# A sum that could overflow is tried as a predicate up to this many terms, since tabulating is exact. More is hopeless.
OVERFLOWING_SUM_TERMS = 16

# Building: tables

# The most bytes of bitsets for Compact-Table, and the largest mean domain. Past either, STR2 is smaller and faster.
LARGEST_BITSETS = 2**28
COMPACT_TABLE_VALUES = 1024
# The same bytes for conflicts and for rows with sets, which STR2 cannot take. Clauses are smaller, and filter less.
LARGEST_SPECIAL_BITSETS = 2**28
# The most tuples, and values in all, for a table that is filtered afresh in each run. That saves trailing, and reads
# every value. The tuples must fit in one word.
SMALL_TABLE = 64
SMALL_TABLE_VALUES = 96
# Conflicts, plain or starred, are turned into supports up to so many combinations. Supports filter faster, and can be
# far more. Starred conflicts would otherwise become clauses, so they are worth more.
SMALL_COMPLEMENT = 2**12
LARGEST_COMPLEMENT = 2**24
# Supports are turned into conflicts when they are more than the first, and outnumber those by the second. Conflicts
# then take less memory, and more time for each tuple.
MANY_SUPPORTS = 256
SUPPORTS_PER_CONFLICT = 8

# Building: global constraints

# The loads of bins are cut to the sums that their items can make, if the items times their total size is at most this.
# More helps larger packings, and takes longer to build.
LARGEST_LOAD_SUMS = 2**26
# A constraint is decomposed pair by pair up to so many pairs. That can filter more, and grows quadratically.
FEW_PAIRS = 2**10
# A list of up to this length gets a relation for each position: `channel` with a value, and `element` with a rank. Each
# is as large as the list. A longer list gets clauses, which take no part in learning pairs.
TABULATED_POSITIONS = 2**10
# A reified constraint is decomposed up to so many operations. The smaller forms used beyond find violations later.
SMALL_DECOMPOSITION = 10_000
# The most values for matching, `nValues` and bin loads. They filter well, and take a bit for each variable and value.
LARGEST_UNIVERSE = 2**14
# The most values for which `precedence` is an automaton. That is GAC, and its size is cubic in them.
AUTOMATON_VALUES = 64
# The most pairs of tasks, in the whole network, that get a variable for their order. Search branches well on those,
# and each takes memory and a propagator.
MOST_ORDERS = 100_000
# The most tasks for edge finding. It prunes what pairs cannot, and each run is quadratic.
EDGE_FINDING_TASKS = 2**12
# The most tasks of `cumulative` constraints that are searched for hidden disjunctions. The search is quadratic.
MOST_CLASHING_TASKS = 150
# How many sets of tasks that exclude each other get edge finding. More prune more, and slow every node.
MOST_HIDDEN_MACHINES = 6
# An allDifferent on this many terms is split into parts that share no value. Fewer are quick enough as they are.
SPLIT_DIFFERENT = 65
# The fewest variables in a hidden allDifferent. On fewer, matching seldom finds what the differences miss.
SMALLEST_CLIQUE = 4
# A clique may have one value to spare, and one more for every so many variables. With more, matching seldom prunes.
VARIABLES_PER_SPARE_VALUE = 8
# The steps that the search for cliques may take. More finds more of them, and holds up the solver.
CLIQUE_STEPS = 200_000

# Following a start

# The failures of each of the two short searches near a start. More repairs worse hints, and delays the real search.
START_FAILURES = 5000
# The most solutions that each may pass through. The real search improves a cost in larger steps.
START_SOLUTIONS = 200
# How many batches of its values may fail before they are no longer split to find the ones at fault.
START_PATIENCE = 256

# Explaining why there is no solution

# The work for a question about a subset: this much at least, and this many times that of solving the whole instance.
# More answers hard questions at the first try, and less gets to the easy ones sooner.
CORE_WORK = 2**22
CORE_WORK_FACTOR = 2
# That work grows after a question that is left open, and falls back slowly after each that is answered.
CORE_WORK_GROWTH = 1.5
CORE_WORK_DECAY = 0.9
# A search under selectors is abandoned, with what it learned, if one step takes it to this many times its work.
SELECTING_OVERRUN = 4
# Above this many constraints, leaving out half of them is tried before selectors, which cost more to post.
HALVED_CORE = 200
# Asking about a core itself goes on while it cuts the core to this share.
TRIMMED_SHARE = 0.9
# The network with selectors is built again once the core is this share of it. It is then faster, and forgets all.
REBUILT_SHARE = 0.5
# The most variables in a global constraint that gets a selector. A larger one keeps its propagator instead.
LARGEST_SELECTED_GLOBAL = 12
# Rotation tries so many variables of a constraint, and so many values of each. More saves searches, in slow Python.
ROTATION_VARIABLES = 8
ROTATION_VALUES = 32
# The bytes of discarded networks that start a collection.
CORE_GARBAGE = 2**25

# Reporting the bound

# The work between two readings of the bound within a turn. Less lets `--gap` stop sooner, and scans the trail more.
BOUND_LOOK_WORK = 1_000_000
# A result keeps about two steps of cost and bound each time the clock grows by this factor and these seconds. Less
# gives finer plots, and longer rows in a results file.
STEP_SPACING, SHORTEST_STEP = 1.15, 0.001

# Redundant propagators of `--pre auto`

# Cycles of differences are sought among variables whose bounds are this far apart. Less finds cycles that bounds
# refute in a few steps anyway, and watches more variables.
CREEPING_SPAN = 64
# The most terms in a sum that gives differences. More finds cycles through longer sums, and each gives more edges.
DIFFERENCE_TERMS = 5
# The most constraints x != y that are also posted as x < y or x > y. That lets them into cycles, and adds variables.
MOST_SPLIT_PAIRS = 2000
# The most variables equal to one difference that hear of the constraints on it. Each more takes a clause for each.
DIFFERENCE_NAMES = 4
# So many moves of one variable's bounds start a search for a cycle. Fewer find it sooner, and search in vain more.
CREEPING_MOVES = 3
# The longest rests, as multiples of the work of a run (see propagators/pacing.pxd). More wastes less where a
# propagator cannot help, and is slower to notice where it can. Those of one kind share the allowance.
CYCLES_REST = 64
ENERGY_REST = 64
KNAPSACK_REST = 32
# The most tasks for reasoning on energy. It proves what time-tabling cannot, and each run is quadratic.
ENERGY_TASKS = 2**10
# The most sums on one list of variables that are joined in pairs. Among more, a pair says little, and pairs are many.
KNAPSACK_SUMS = 3
# The items times the capacity, of all knapsacks together, for dynamic programming. More bounds more, and delays search.
KNAPSACK_CELLS = 2**24

# Batches of singleton checks

# The fewest checks that are run as a batch. Fewer share a little more, and each batch has a fixed cost.
SMALLEST_BATCH = 4
# A batch takes at most so many bytes, and at most this share of the memory left for learned pairs. The table of
# suspects has the same two limits. More serves larger networks.
LARGEST_BATCH = 2**26
BATCH_MEMORY = 0.1
# The first checks of a variable are plain once more than one in so many has had to be repeated for the constraints that
# it adds. More gives up sooner on batches.
CHECKS_PER_REPEAT = 4
# A variable counts as wholly changed if more than this share of the rows to it have shrunk. More looks ahead more
# often, which pays on random networks, and not on those whose checks have much in common.
MOST_SHRUNK_ROWS = 0.5
