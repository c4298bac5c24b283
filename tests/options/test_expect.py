"""`Result.meets`."""

import cspsolver
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, pigeons
from tests.support.option_cases import GOLOMB, QUEENS


def test_what_a_result_meets():
    proved, close = cspsolver.solve(GOLOMB), cspsolver.solve(GOLOMB, pre="sDC1", heur="lex", gap=0.4)
    assert (close.objective, close.bound) == (11, 7)
    assert [proved.meets(cost=cost) for cost in (10, 11, 12)] == [False, True, False]
    assert [close.meets(cost=cost) for cost in (6, 7, 11, 12)] == [False, None, True, False]
    assert [proved.meets(name) for name in ("sat", "optimum", "unsat")] == [True, True, False]
    assert close.meets("optimum", cost=11) is None and close.meets("optimum", cost=12) is False
    plain, none = cspsolver.solve(QUEENS), cspsolver.solve(QUEENS, timeout=0)
    assert (plain.meets("optimum"), plain.meets(cost=0), plain.meets(count=1)) == (False, False, None)
    assert (none.meets("sat"), none.meets(cost=0), none.meets(count=0), none.meets()) == (None, None, None, True)
    some = cspsolver.solve(QUEENS, solutions=5)
    assert [some.meets(count=count) for count in (4, 5, 92)] == [False, None, None]
    assert cspsolver.solve(INSTANCES / "langford-2-5.xml", count=True).meets("unsat", count=0)
    highest = cspsolver.solve(parse(pigeons(3, "<maximize> x[0] </maximize>")), heur="lex", pre="AC", node_limit=3)
    assert (highest.objective, highest.bound) == (1, 8)
    assert [highest.meets(cost=cost) for cost in (0, 1, 8, 9)] == [False, True, None, False]
