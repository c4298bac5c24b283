"""Making tiny searches split as long ones do, and a cluster in this process that loses much of what it is given."""

import math
import pickle
import threading
from random import Random
from types import SimpleNamespace

from cspsolver.parallel import tuning
from cspsolver.parallel.cluster import search
from cspsolver.parallel.cluster.parcel import unseal
from tests.support.tuning import tune

FORKED_SHARE, CLUSTER_SHARE = 0.04, 0.12  # Of the fuzzer's rounds.
LOST_SHARE = 0.2


class PretendedCluster:
    """Like `Cluster`. Its workers answer in any order, and some reports are lost after the work has been done."""

    def __init__(self, address, sealed_parcel, on_cpu):
        self.random = Random(address)
        self.searchers = [unseal(sealed_parcel)[0] for _ in range(self.random.randint(1, 2))]
        self.message_work = tuning.CLUSTER_MESSAGE_WORK
        self.requests = []
        self.connected = threading.Event()
        self.connected.set()
        self.connection = SimpleNamespace(mismatch=None)
        self.error = self.failure = None

    def close(self):
        pass

    def size(self):
        return len(self.searchers)

    def room(self):
        return tuning.CLUSTER_BACKLOG * self.size() - len(self.requests)

    def send(self, request):
        self.requests.append(request)

    def receive(self, patience):
        if not self.requests:
            return []
        request = self.requests.pop(self.random.randrange(len(self.requests)))
        report = self.random.choice(self.searchers).search(pickle.loads(pickle.dumps(request)))
        return [(request, None if self.random.random() < LOST_SHARE else report)]


def pretend_cluster(patch):
    """Any `scheduler` is then a seed. The run's own search waits for the cluster, which it would otherwise beat."""
    patch.setattr(search, "Cluster", PretendedCluster)
    patch.setattr(search._Race, "_is_in_the_way", lambda race: bool(race.coordinator.sent))
    tune(patch, REST_BESIDE_WORKERS=10**12)


def tiny_thresholds(slice_work=1):
    """Tuning values under which every search is split at once, and cut after slices of this much work."""
    slices = "WORK_BEFORE_SPLITTING", "SPLITTING_WORK", "LONGEST_SLICE", "MESSAGES_PER_SLICE"
    never_waits = "WORK_BEFORE_REFUTING", "LEAST_REFUTED_WORK", "REFUTING_STAGNATION"
    always_close = "REFUTING_HORIZON", "REFUTING_DRIFT", "LONG_RUN_PATIENCE", "LONG_RUN_CLOSE"
    values = dict.fromkeys(slices, slice_work) | dict.fromkeys(never_waits, 0) | dict.fromkeys(always_close, math.inf)
    return values | {"FORK_MESSAGE_WORK": 1, "CLUSTER_MESSAGE_WORK": 1, "LONG_RUN_FAILURES": 1, "LONG_RUN_DRIFT": 10**9}


def draw_split(seed, options, always, scale=1):
    """The options, now and then with a split search, and the tuning values for that."""
    random = Random(f"split {seed}")
    draw = random.random() * (FORKED_SHARE + CLUSTER_SHARE if always else 1)
    if draw >= FORKED_SHARE + CLUSTER_SHARE:
        return options, {}
    values = tiny_thresholds(scale * random.choice((1, 30, 300))) | {
        "SUBPROBLEMS_PER_WORKER": random.choice((0, 1, 2, 8)),
        "SPLITTING_WORK": random.choice((1, 20)),
        "MOST_REPORTED_VALUES": random.choice((1, 20, 1000)),
        "REFUTING_DRIFT": random.choice((math.inf, 1, 0.3)),
        "JOBS_PER_RACER": random.choice((2, 4)),
    }
    if draw < FORKED_SHARE:  # A search that restarts, or learns alone, has no tree to hand over.
        return options | {"jobs": random.choice((2, 3)), "restarts": "auto"}, values
    return options | {"scheduler": str(seed)}, values
