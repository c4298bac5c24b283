"""The tuning values of clause learning, each with what it trades. docs/architecture.md has the rules."""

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

# The clauses learned before the first reduction, and how many more before each later one, up to a most at which
# memory levels off. More keeps what may help again, and slows propagation.
FIRST_REDUCTION = 1000
REDUCTION_GROWTH = 100
MOST_REDUCTION_GROWTH = 8000
# The share of the unprotected clauses that a reduction drops. More speeds propagation, and has to learn some again.
DROPPED_SHARE = 0.75
# The largest glue of a clause that is kept for good, and of one that gets a second chance. More keeps more clauses.
KEPT_GLUE = 2
MIDDLE_GLUE = 4
# The bytes that learned clauses may take, without their watches. More helps very long runs, and slows propagation.
LARGEST_STORE = 2**26
