"""The tuning values of the propagators, each with what it trades. docs/architecture.md has the rules."""

# A table on this many two-valued variables or fewer is run as clauses. More is quicker, until the clauses are too many.
LARGEST_GATE = 5

# The most tuples of a table that get a column each in the relaxation. More is tighter and slower.
RELAXED_TUPLES = 512

# So many moves of one variable's bounds start a search for a cycle. Fewer find it sooner, and search in vain more.
CREEPING_MOVES = 3
# The longest rest of that search, as a multiple of the work of a run (see pacing.pxd). More wastes less where it
# cannot help, and is slower to notice where it can.
CYCLES_REST = 64
