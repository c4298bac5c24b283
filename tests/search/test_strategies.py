from itertools import islice
from random import Random

import pytest

import cspsolver
from cspsolver.generate.academic import queens_knights
from cspsolver.generate.model_b import model_b
from cspsolver.model.instance import Instance, Objective
from cspsolver.options import CHOICES, Options
from cspsolver.run.pipeline import Run
from cspsolver.search.loops.cutoffs import luby
from cspsolver.search.methods.bandit import Bandit
from cspsolver.search.tuning import Share
from cspsolver.xcsp.reader import parse
from tests.support.commands import pigeons, xcsp3
from tests.support.fuzzing import hurry
from tests.support.naive import random_network
from tests.support.tuning import tune


def test_luby():
    assert list(islice(luby(), 15)) == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]


def naive_mac(network, heur):
    """The first solution and the number of decisions, by the definitions of the static and degree heuristics."""
    nodes = 0

    def score(domains, x):
        scopes = [scope for scope in network.binary if scope[0] == x]
        degree = sum(len(domains[y]) > 1 for _, y in scopes)
        return {"lex": 0, "dom": 1 / len(domains[x]), "dom/ddeg": degree / len(domains[x])}[heur]

    def search(domains):
        nonlocal nodes
        domains = network.gac(domains)
        free = [x for x, domain in enumerate(domains or []) if len(domain) > 1]
        if not free:
            return domains and [min(domain) for domain in domains]
        x = max(free, key=lambda x: score(domains, x))
        for part in {min(domains[x])}, domains[x] - {min(domains[x])}:
            nodes += 1
            if found := search([*domains[:x], part, *domains[x + 1 :]]):
                return found
        return None

    return search(network.domains), nodes


@pytest.mark.parametrize("heur", ["lex", "dom", "dom/ddeg"])
@pytest.mark.slow
def test_mac_makes_the_decisions_of_its_definition(heur):
    for seed in range(40):
        network = random_network(seed, binary=True, n=9)
        if len(network.instance().used) == 9:
            result = cspsolver.solve(network.instance(), pre="AC", heur=heur)
            assert (result.solution and list(result.solution.values()), result.nodes) == naive_mac(network, heur), seed


@pytest.mark.parametrize("heur", ["dom/wdeg", "cacd", "frba/dom", "pick/dom"])
def test_adaptive_heuristics_find_the_hard_part(heur):
    """Twenty loose variables with the smallest domains hide five pigeons; dom alone refutes those again and again."""
    pairs = "".join(f"<args> y[{i}] y[{i + 1}] </args>" for i in range(19))
    text = pigeons(5).replace("</variables>", '<array id="y" size="[20]"> 0 1 </array></variables>')
    instance = parse(
        text.replace("</constraints>", f"<group><intension> le(add(%0,%1),2) </intension>{pairs}</group></constraints>")
    )
    assert cspsolver.solve(instance, pre="AC", heur="dom", node_limit=5000).status == "UNKNOWN"
    assert cspsolver.solve(instance, pre="AC", heur=heur, node_limit=5000).status == "UNSATISFIABLE"


def with_objective(instance):
    terms = tuple(instance.variables)
    objective = Objective(True, "sum", terms, tuple(i % 5 - 2 for i in range(len(terms))))
    return Instance(instance.variables, instance.arrays, instance.constraints, objective)


SETTINGS = [
    {},
    {"jobs": 2},
    {"jobs": 3, "pre": "AC", "heur": "lex"},
    *[{"heur": heur, "restarts": "geometric", "last_conflict": True} for heur in CHOICES["heur"]],
    *[{"heur": "dom/wdeg", "restarts": "luby", "values": values} for values in CHOICES["values"]],
]


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.slow
def test_restarts_nogoods_and_strengthening_keep_the_answer(options, monkeypatch):
    """Instances at the threshold, large enough to restart many times."""
    hurry(monkeypatch)
    answers = set()
    for seed in range(8):
        for instance in model_b(22, 6, 2, 0.4, 0.33, seed), with_objective(model_b(12, 5, 2, 0.4, 0.28, seed)):
            plain, result = cspsolver.solve(instance, pre="AC", heur="dom"), cspsolver.solve(instance, **options)
            assert (result.status, result.objective) == (plain.status, plain.objective), seed
            answers.add(result.status)
    assert answers == {"SATISFIABLE", "UNSATISFIABLE", "OPTIMUM FOUND"}


@pytest.mark.slow
def test_auto_repeats_and_says_what_it_chose():
    instance = model_b(40, 12, 2, 0.4, 0.28, 1)
    one, two, other = (cspsolver.solve(instance, seed=seed, node_limit=30_000) for seed in (1, 1, 2))
    assert (one.nodes, one.del_v, one.del_t, one.solution, one.notes) == (
        two.nodes,
        two.del_v,
        two.del_t,
        two.solution,
        two.notes,
    )
    assert "auto pre SAC" in one.notes
    assert (one.nodes, one.del_t, one.solution) != (other.nodes, other.del_t, other.solution)


def test_auto_finds_hidden_all_different_constraints():
    result = cspsolver.solve(parse(pigeons(25)), node_limit=10**6, symmetry=False)
    assert result.status == "UNSATISFIABLE" and "auto pre hidden allDifferent constraints 1" in result.notes


def test_auto_checks_first_the_variables_where_search_fails():
    result = cspsolver.solve(queens_knights(70, 5), node_limit=10_000, symmetry=False)
    assert result.status == "UNSATISFIABLE" and not any("bounds" in note for note in result.notes)


def test_a_bandit_gives_its_work_to_what_gains_and_else_shares_it():
    for gains, low, high in ((0, 0), 0.4, 0.6), ((1, 0), 0.85, 1.0), ((0, 1), 0.0, 0.15):
        bandit, works = Bandit((0, 1), Random(0)), [0, 0]
        for _ in range(2000):
            option = bandit.choose()
            works[option] += (10, 30)[option]
            bandit.reward(gains[option], (10, 30)[option])
        assert low < works[0] / sum(works) < high


@pytest.mark.slow
def test_neighbourhoods_do_better_for_keeping_one_array_alone(monkeypatch):
    """Bins of even load in six dimensions. Keeping loads as well as items leaves almost nothing free."""
    random, packings, gaps = Random(1), "", []
    for k in range(6):
        sizes = [random.randint(1, 30) for _ in range(100)]
        listed = " ".join(map(str, sizes))
        packings += f"<binPacking><list>x[]</list><sizes>{listed}</sizes><loads>load[{k}][]</loads></binPacking>"
        gaps += [f"dist(load[{k}][{i}],{sum(sizes) // 10})" for i in range(10)]
    variables = '<array id="x" size="[100]"> 0..9 </array><array id="load" size="[6][10]"> 0..2000 </array>'
    instance = parse(xcsp3(variables, packings, f"<minimize type='sum'>{' '.join(gaps)}</minimize>"))
    tune(monkeypatch, OPTIMISING_LOCAL_DELAY=2**62)  # Local search would find the same cost in both runs.
    tune(monkeypatch, NEIGHBOURHOODS_SHARE=Share(30, 30, 30))  # Else the cost would mostly be that of other methods.
    options = {"node_limit": 20_000, "symmetry": False, "learn": False}
    by_array = cspsolver.solve(instance, **options).objective
    tune(monkeypatch, MOST_ARRAY_POOLS=0)
    assert by_array < 0.85 * cspsolver.solve(instance, **options).objective


def test_the_first_schedule_of_a_job_shop_runs_jobs_side_by_side():
    random, n = Random(0), 10
    lengths = [[random.randint(1, 99) for _ in range(n)] for _ in range(n)]
    routes = [random.sample(range(n), n) for _ in range(n)]
    constraints = "".join(
        f"<intension> le(add(s[{i}][{j}],{lengths[i][j]}),{f's[{i}][{j + 1}]' if j + 1 < n else 'end'}) </intension>"
        for i in range(n)
        for j in range(n)
    )
    for machine in range(n):
        tasks = [(i, route.index(machine)) for i, route in enumerate(routes)]
        origins, spans = " ".join(f"s[{i}][{j}]" for i, j in tasks), " ".join(str(lengths[i][j]) for i, j in tasks)
        constraints += f"<noOverlap><origins> {origins} </origins><lengths> {spans} </lengths></noOverlap>"
    variables = f'<array id="s" size="[{n}][{n}]"> 0..9999 </array><var id="end"> 0..9999 </var>'
    run, costs = Run(parse(xcsp3(variables, constraints, "<minimize> end </minimize>")), Options(node_limit=2000)), []
    run.on_cost = costs.append
    run.execute()
    assert costs[0] < 2 * max(map(sum, lengths))
