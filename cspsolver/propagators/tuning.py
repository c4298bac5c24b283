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

# From this many boxes on, an index finds the pairs that are worth comparing. Below that, comparing all is quicker.
INDEXED_BOXES = 48
# The most steps into which the index cuts an axis. More rule out more pairs, and take longer to follow a bound.
MOST_AXIS_STEPS = 256
# A profile is mended task by task while at most one task in so many has moved, and at most so many in all. Otherwise
# it is built afresh, which takes a pass over all tasks, where each mend may shift all segments.
TASKS_PER_MEND, MOST_MENDS = 8, 128
# A sum of this many terms skips the blocks of terms that fit in its slack. That costs a cell of the trail for a block.
BLOCKED_SUM_TERMS = 128
# A maximum of this many variables follows two that reach it, so that a run need not read them all.
WATCHED_EXTREMUM = 32
