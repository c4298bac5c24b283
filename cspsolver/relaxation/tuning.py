"""The tuning values of the linear relaxation, each with what it trades. docs/architecture.md has the rules."""

# The most terms in the program. More describes a large instance better, and slows every solve.
LARGEST_RELAXATION = 400_000
# The most values of a variable that get a column each. Those columns are tighter than bounds, and many more.
RELAXED_VALUES = 1024
# Up to this many values, a set of them is written by those columns even where a bound would do, with the same trade.
RELAXED_SMALL_DOMAIN = 16
# The most values, over all its variables, for which an allDifferent adds such columns. More is tighter and slower.
RELAXED_DIFFERENT = 1000
# The columns past which no table gets one for each tuple, with the same trade.
RELAXED_TABLE_COLUMNS = 10_000
# The most pairs in a matrix that is read for rows. More finds rows on larger domains, and takes longer to read.
RELAXED_MATRIX = 2**20
# The most rows on one side of a curve, such as a square. More follows it further, at a lazy row each.
RELAXED_FACETS = 64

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

# The most cuts in a round, and the most rows of the tableau to try for them. More gain more, and slow every solve.
CUTS_PER_ROUND = 50
TABLEAU_ROWS = 50
# A cut may have this many terms, and this share of the columns besides. Longer ones cut deeper, and slow every solve.
SHORT_CUT = 100
CUT_DENSITY = 0.1
# The largest cosine between two cuts of a round. More takes cuts that nearly repeat each other.
MOST_PARALLEL = 0.9
# During the rounds of cuts, a lazy row leaves HiGHS after so many slack solutions of the root. More spares it
# coming back, and slows the solves.
CUT_PATIENCE = 2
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

# The work counted for HiGHS's MIP search between two calls back at the root: in all, and for each term that is not
# fixed, which costs more with more rows. So many calls in its tree count as one of those. Then comes the work for a
# term of its matrix. These are rough: the true time can be several times more or less.
MIP_CALL_WORK = 200_000
MIP_TERM_WORK = 300
MIP_TERM_WORK_PER_ROW = 3
MIP_NODES_PER_ROOT_CALL = 5
MIP_MATRIX_WORK = 50
# It is given up after so many CPU seconds with no call back. Its heuristics make none, and can take several.
MIP_STALL_SECONDS = 20
