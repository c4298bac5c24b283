"""The tuning values of parallel search, each with what it trades. docs/architecture.md has the rules."""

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
