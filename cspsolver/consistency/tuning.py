"""The tuning values of the consistencies, each with what it trades. docs/architecture.md has the rules."""

# Preprocessing

# The most words that one job may need to report its singleton checks. Past that, one job does them all, to save memory.
LARGEST_TEAM_PAGE = 2**25
# A job that waits for another spins this often before it sleeps. More reacts faster, and wastes a shared processor.
TEAM_SPINS = 2**18

# Batches of singleton checks

# The fewest checks that are run as a batch. Fewer share a little more, and each batch has a fixed cost.
SMALLEST_BATCH = 4
# A batch takes at most so many bytes, and at most this share of the memory left for forbidden pairs. The table of
# suspects has the same two limits. More serves larger networks.
LARGEST_BATCH = 2**26
BATCH_MEMORY = 0.1
# The first checks of a variable are plain once more than one in so many has had to be repeated for the constraints that
# it adds. More gives up sooner on batches.
CHECKS_PER_REPEAT = 4
# A variable counts as wholly changed if more than this share of the rows to it have shrunk. More looks ahead more
# often, which pays on random networks, and not on those whose checks have much in common.
MOST_SHRUNK_ROWS = 0.5
