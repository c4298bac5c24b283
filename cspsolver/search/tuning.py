"""The tuning values of search, each with what it trades. docs/architecture.md has the rules."""

from typing import NamedTuple

# Sharing work among the methods of `auto`. schedule/sharing.py explains turns and rounds. A run is one descent of MAC
# from the root, up to the next restart.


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
CLAUSE_LEARNING_SHARE = Share(first=1.0, least=0.25, most=6.0, reward=3.0, penalty=0.4)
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

# Value orders by turn, with no objective (see branching/values.py). The least value is usually good, so it comes most.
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

# A restart by glue comes when the mean over the recent conflicts passes the usual mean by this factor. Less restarts
# more often, which helps proofs and hinders finding solutions.
GLUE_MARGIN = 1.1
RECENT_CONFLICTS = 32
USUAL_CONFLICTS = 8192
# The fewest conflicts between two such restarts. Fewer react sooner, and spend more on descending again.
SHORTEST_GLUE_RUN = 50


class Mode(NamedTuple):
    """How a turn of clause learning searches; see branching/by_activity.py and loops/restart_policy.py."""

    by_atoms: bool  # Branch on the most active atom, and not on the most active variable for its size.
    restarts: str  # A key of `POLICIES`.
    guided: bool = False  # With no objective, try the values of the deepest branch first.
    assigns: bool = False  # For an active atom x = v, give x a value, where its last side would mostly be x != v.


# The modes that take turns. Restarts by glue suit proofs, and guided long runs suit finding solutions. Each mode more
# wins on some instances, and takes time from the others on the rest.
LEARNING_MODES = (
    Mode(by_atoms=True, restarts="glue"),
    Mode(by_atoms=False, restarts="luby", guided=True),
    Mode(by_atoms=True, restarts="glue"),
    Mode(by_atoms=True, restarts="glue", assigns=True),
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
FIRST_TARGET = 0.01
TARGET_STEP_FACTOR = 1.8
TARGET_GROWTH = (2, 5)
EASY_TARGET = 3_000_000

# A node with fewer open 0/1 columns is not solved. More leaves larger subtrees to learning, whose nodes are cheaper.
FEWEST_OPEN_COLUMNS = 13

# Rounds of cuts stop after so many, or once the last few have made under this share of the whole gain. More rounds
# raise the bound, and delay the search.
MOST_CUT_ROUNDS = 30
STALLED_CUT_ROUNDS = 3
LEAST_CUT_GAIN = 0.05
# After the rounds, a lazy row leaves HiGHS after so many slack solutions of the root. More spares it coming back, and
# slows the solves.
LAZY_PATIENCE = 5

# HiGHS's MIP search has a turn after each of the relaxation's. The least is what it wastes where it finds nothing.
MIP_SHARE = Share(first=2.0, least=0.25, most=16.0, reward=4.0, penalty=0.5)
# It waits for this much work of the other methods. Less finds its solutions sooner, and slows the easy proofs.
MIP_DELAY = 150_000_000
# It needs this share of the network to be linear. Less tries it on more models, which refuse more of its hints.
LEAST_LINEAR_SHARE = 0.8
# With no solution yet, it spends up to this work on solving the root. More starts it sooner on a large program.
FIRST_VERTEX_WORK = 600_000_000
# The first kernel has so many columns for each row, but at most this share of all, and each next one is this many times
# larger. Small kernels are searched far sooner, and more often hold no solution.
KERNEL_COLUMNS_PER_ROW = 10
FIRST_KERNEL_SHARE = 0.5
KERNEL_GROWTH = 2
# An attempt gets the work of so many calls back at the root, and at least this work. Both grow by this factor when one
# is cut off in vain. More lets HiGHS reach its best heuristics, which follow its cuts, and makes attempts rarer.
MIP_ROOT_CALLS = 60
LEAST_MIP_WORK = 50_000_000
MIP_PATIENCE_GROWTH = 2
# The most work of an attempt that is made before it has been earned. More gives larger programs an early solution, and
# keeps the other methods waiting for longer if it fails.
LARGEST_MIP_LOAN = 2_500_000_000
# The failures allowed to complete a hint, and the hints in a row that may be refused before the attempt ends. More is
# patient with a program that leaves constraints out, and wastes more on it.
HINT_FAILURES = 100
MOST_REFUSED_HINTS = 5
# The work charged for the Python that handles one column of a hint or a kernel.
HINT_WORK = 200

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
# With an objective it waits for this much. Less finds good solutions sooner, and slows the easy proofs.
OPTIMISING_LOCAL_DELAY = 30_000_000
# Its greatest share then: once it has found a best solution, while only others have, and while there is none at all.
# More improves large instances faster, and delays the proofs of small ones.
LEADING_LOCAL_SHARE = 2.0
TRAILING_LOCAL_SHARE = 0.15
SEEKING_LOCAL_SHARE = 0.3
# Its least share with a solution, and with none. Its work takes longer than theirs, so these are low.
LEAST_OPTIMISING_LOCAL_SHARE = 0.03
LEAST_SEEKING_LOCAL_SHARE = 0.1
# It keeps that share for at least this much work. More suits models on which it starts slowly.
LOCAL_TRIAL_WORK = 40_000_000
# The most work between two of its solutions that go out. Each costs a pass over the network.
LOCAL_SEARCH_SLICE = 100_000_000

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

# sDC stops after adding this many constraints. More prune more, and slow every node.
MOST_ADDED_CONSTRAINTS = 20_000
# Added constraints that have caused no failure are dropped once search has grown this many times. Later is fairer to
# them, and carries the useless ones for longer.
ADDED_CONSTRAINTS_TRIAL = 2
