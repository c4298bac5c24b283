"""The tuning values of the stages of a run, each with what it trades. docs/architecture.md has the rules."""

# The head start of local search

# The estimated work of building a network: for a variable, a constraint or a term of the objective, for a value or
# a pair within a global constraint, and for a cell of a table. A wide domain counts as so many values.
BUILDING_WORK_PER_ITEM = 2000
BUILDING_WORK_PER_VALUE = 60
BUILDING_WORK_PER_CELL = 4
MOST_COUNTED_VALUES = 2000
# There is a head start from this estimate on, with an objective and with none. Less gives more models an early
# solution, and delays the search of those that local search cannot solve.
HEAD_START_FROM = 50_000_000
SATISFYING_HEAD_START_FROM = 400_000_000
# It ends after this many estimates with no better solution, but no more than so much work; or else after this many
# times the work that the last solution took. More improves the solution, and delays the first bound.
HEAD_START_PATIENCE = 0.15
LONGEST_HEAD_START_PATIENCE = 100_000_000
HEAD_START_PERSISTENCE = 0.7
# A solution counts as better for this only if the cost has moved by this part of its size since the last that did.
NOTABLE_IMPROVEMENT = 0.002
# It ends in any case after this many estimates, or so much work.
HEAD_START_LENGTH = 1
LONGEST_HEAD_START = 2_000_000_000
# The most work between two solutions that go out. Each costs a pass over the variables.
HEAD_START_SLICE = 50_000_000
# If no network can be built, the run ends after this much work with no better solution.
PATIENCE_ALONE = 10_000_000_000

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

# Preprocessing

# The part of the spare memory that forbidden pairs may take. The rest is left for search.
PAIR_MEMORY = 0.8
# The network is packed again before search if more values than this went. Packing takes time, and speeds every node.
REPACK_AFTER_VALUES = 1000

# Following a start

# The failures of each of the two short searches near a start. More repairs worse hints, and delays the real search.
START_FAILURES = 5000
# The most solutions that each may pass through. The real search improves a cost in larger steps.
START_SOLUTIONS = 200
# How many batches of its values may fail before they are no longer split to find the ones at fault.
START_PATIENCE = 256

# Reporting the bound

# The work between two readings of the bound within a turn. Less lets `--gap` stop sooner, and scans the trail more.
BOUND_LOOK_WORK = 1_000_000
# A result keeps about two steps of cost and bound each time the clock grows by this factor and these seconds. Less
# gives finer plots, and longer rows in a results file.
STEP_SPACING, SHORTEST_STEP = 1.15, 0.001
