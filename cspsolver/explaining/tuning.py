"""The tuning values of the search for a core, each with what it trades. docs/architecture.md has the rules."""

# The work for a question about a subset: this much at least, and this many times that of solving the whole instance.
# More answers hard questions at the first try, and less gets to the easy ones sooner.
QUESTION_WORK = 2**22
QUESTION_WORK_FACTOR = 2
# That work grows after a question that is left open, and falls back slowly after each that is answered.
QUESTION_WORK_GROWTH = 1.5
QUESTION_WORK_DECAY = 0.9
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
DISCARDED_BYTES = 2**25
