"""The tuning values of building, each with what it trades. docs/architecture.md has the rules."""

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
# The most pairs in a bit matrix. Only matrices take part in forbidding pairs, and each pair takes two bits.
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
# Once so many combinations have been tabulated in all, `auto` keeps to LINEAR_TABLE for each constraint that
# shares the grid. More delays the search.
ALL_TABLES = 2**28
# The most combinations to tabulate for a subexpression, and the most variables. A table filters values where a
# decomposition filters bounds, but there can be very many subexpressions. A truth value gains least, and a function of
# one variable becomes a matrix.
SMALL_FUNCTION = 2**12
SMALL_PREDICATE = 2**6
SMALL_UNARY_FUNCTION = 2**9
SMALL_FUNCTION_ARITY = 12
# The fewest members of a group that numpy sorts and posts together. On fewer, its calls cost more than a plain loop.
BULK_MEMBERS = 64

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
# is as large as the list. A longer list gets clauses, which take no part in forbidding pairs.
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
# Under `auto`, the most cells for which `element` on a matrix of constants is a table. That gives better reasons. On
# more cells it is slower than looking them up, and takes memory for each cell in each constraint.
LARGEST_ELEMENT_TABLE = 2**16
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
# The longest rests, as multiples of the work of a run (see propagators/pacing.pxd). More wastes less where a
# propagator cannot help, and is slower to notice where it can. Those of one kind share the allowance.
ENERGY_REST = 64
KNAPSACK_REST = 32
# The most tasks for reasoning on energy. It proves what time-tabling cannot, and each run is quadratic.
ENERGY_TASKS = 2**10
# The most sums on one list of variables that are joined in pairs. Among more, a pair says little, and pairs are many.
KNAPSACK_SUMS = 3
# The items times the capacity, of all knapsacks together, for dynamic programming. More bounds more, and delays search.
KNAPSACK_CELLS = 2**24

# The largest constraints, under `--pre auto`

# Up to so many tasks, time-tabling keeps the bounds of every task up to date. The trail of one branch can then take 24
# bytes times the square of their number.
MOST_EAGER_TASKS = 2**13
# Of more tasks, one run pushes only so many. More fail less often, and make every node slower and larger.
TASK_QUOTA = 2**8
# Up to so many pairs of an item and a bin, an upper limit on the loads removes each bin that has no room from the item.
# The trail of one branch can take 64 bytes for a pair. Past that, only the bounds of an item are moved.
MOST_ITEM_BIN_PAIRS = 2**23
# An `element` on so many constants or more gets a propagator, once the matrices of such lists have this many pairs in
# all. A matrix also serves the linear relaxation and the learning of pairs, and is larger and slower to revise.
LONG_CONSTANT_LIST = 384
MOST_LIST_PAIRS = 2**26
