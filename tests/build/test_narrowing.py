"""Domains that were declared far too large, under `--pre auto`."""

import pytest

import cspsolver
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.propagators.distinct import Distinct
from cspsolver.xcsp.reader import parse
from tests.support.commands import xcsp3
from tests.support.engine import expected, found, prepared, take_path
from tests.support.random_models import KINDS, Maker
from tests.support.tuning import tune

REBUILT = "auto pre built again on narrowed domains"


def is_rebuilt(notes):
    return any(note.startswith(REBUILT) for note in notes)


def cut_pigeons(holes):
    cuts = "".join(f"<intension> lt(x[{i}],{holes}) </intension>" for i in range(20))
    return parse(xcsp3('<array id="x" size="[20]"> 0..1000000 </array>', f"{cuts}<allDifferent> x[] </allDifferent>"))


def test_narrowed_domains_get_a_matching():
    result = cspsolver.solve(cut_pigeons(19), node_limit=0)
    assert (result.status, is_rebuilt(result.notes)) == ("UNSATISFIABLE", True)


@pytest.mark.parametrize("others_differ", [False, True])
def test_narrowed_domains_get_a_matching_among_many_that_stay_wide(others_differ):
    cuts = "".join(f"<intension> lt(x[{i}],17) </intension>" for i in range(18))
    different = f"<allDifferent> {'x[]' if others_differ else 'x[0..17]'} </allDifferent>"
    total = "<sum><list> x[] </list><condition> (ge,50) </condition></sum>"
    instance = parse(xcsp3('<array id="x" size="[100]"> 0..5000 </array>', cuts + different + total))
    assert cspsolver.solve(instance, node_limit=0).status == "UNSATISFIABLE"


def test_removed_values_count_from_the_declared_domains():
    network = cspsolver.preprocess(cut_pigeons(20), pre="auto")
    assert network.result.del_v == 20 * (1_000_001 - 20)
    assert network.domains["x[7]"].tolist() == list(range(20))
    assert not is_rebuilt(cspsolver.preprocess(cut_pigeons(20), pre="AC").result.notes)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_building_again_keeps_the_solutions(kind, monkeypatch):
    for name, value in ("NARROWED_SIZE", 2), ("NARROWING_GAIN", 1), ("NARROWED_SHARE", 0):
        tune(monkeypatch, **{name: value})
    rebuilt = 0
    for seed in range(60):  # Most circuits have no solution after the cuts, and a refuted network is not built again.
        maker = Maker(seed, wild=0.2)
        cuts = [Intension(Call("ne", x, x.domain.min)) for x in maker.variables if x.domain.size > 2]
        instance = maker.instance([maker.constraint(kind), *cuts])
        assert found(instance) == expected(instance), seed
        rebuilt += is_rebuilt(prepared(instance).result.notes)
        if seed >= 11 and rebuilt >= 3:
            break
    assert rebuilt >= 3


def test_the_cases_of_a_disjunction_bound_a_wide_variable():
    variables = '<array id="x" size="[3]"> -100000..100000 </array>'
    truth = "<intension> or(and(eq(x[0],0),ge(x[1],x[2])),and(eq(x[0],1),lt(x[1],x[2]))) </intension>"
    bounds = cspsolver.preprocess(parse(xcsp3(variables, truth)), pre="auto").bounds
    assert (bounds["x[0]"], bounds["x[1]"]) == ((0, 1), (-100000, 100000))


def test_cases_lose_no_solution(monkeypatch):
    take_path(monkeypatch, "wide")
    for seed in range(150):
        maker = Maker(seed, n=2, domain=Domain.between(-1, 3))

        def bound(maker=maker):
            return Call(
                maker.pick("eq", "ne", "lt", "le", "ge", "gt"), maker.pick(*maker.variables), *maker.integers(1)
            )

        instance = maker.instance([Intension(Call("or", Call("and", bound(), bound()), bound()))])
        assert found(instance) == expected(instance), seed


def test_all_different_is_split_only_where_no_value_is_shared(monkeypatch):
    tune(monkeypatch, SPLIT_DIFFERENT=3)
    split = 0
    for seed in range(150):
        maker = Maker(seed, n=5)
        for x in maker.variables:
            first = maker.pick(0, 0, 3, 6, 6)
            x.domain = Domain.of([first, first + maker.pick(1, 2, 2, 3)])
        terms = tuple(Call("add", x, maker.pick(0, 0, 0, 3)) for x in maker.variables)
        instance = maker.instance([AllDifferent(terms, maker.pick((), (), (3,)))])
        assert found(instance) == expected(instance), seed
        split += sum(isinstance(p, Distinct) for p in prepared(instance).builder.net.propagators) > 1
    assert split > 20
