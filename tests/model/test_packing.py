"""The quick check of noOverlap against its definition."""

from itertools import combinations
from random import Random

from cspsolver.model.packing import NoOverlap


def test_no_overlap_is_pairwise():
    random, verdicts = Random(0), set()
    for _ in range(2000):
        count, dimensions, far = random.randint(0, 4), random.randint(1, 3), random.choice((0, 0, 2**63 - 3))
        origins = [tuple(far + random.randint(0, 5) for _ in range(dimensions)) for _ in range(count)]
        lengths = [tuple(random.randint(-1, 4) for _ in range(dimensions)) for _ in range(count)]
        ignored = random.random() < 0.5
        boxes = [list(zip(*box)) for box in zip(origins, lengths) if all(box[1]) or not ignored]
        apart = all(any(a + p <= b or b + q <= a for (a, p), (b, q) in zip(*pair)) for pair in combinations(boxes, 2))
        assert NoOverlap(tuple(origins), tuple(lengths), ignored).holds([]) == apart
        verdicts.add(apart)
    assert verdicts == {False, True}
