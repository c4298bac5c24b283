"""Tours, routes, schedules, strips and bins, each in several spellings and with side constraints."""

import math
from itertools import combinations, permutations
from random import Random

import pytest

import cspsolver
from cspsolver.local.circuit import FOLLOWER
from tests.support.walking import best_found, local_solver, short_stretches, turns


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    short_stretches(monkeypatch)


@pytest.fixture
def model(tmp_path):
    def load(arrays, constraints, objective):
        variables = [f'<array id="{name}" size="[{size}]"> {values} </array>' for name, size, values in arrays]
        parts = [part if part.startswith("<") else f"<intension> {part} </intension>" for part in constraints]
        (tmp_path / "model.xml").write_text(
            f'<instance format="XCSP3" type="COP"><variables>{"".join(variables)}</variables>'
            f"<constraints>{''.join(parts)}</constraints><objectives>{objective}</objectives></instance>"
        )
        return cspsolver.load(str(tmp_path / "model.xml"))

    return load


def words(values):
    return " ".join(map(str, values))


def element(cells, index, op, operand, start=0):
    return (
        f'<element><list startIndex="{start}"> {cells} </list><index> {index} </index>'
        f"<condition> ({op},{operand}) </condition></element>"
    )


def least(aggregate, terms):
    return f'<minimize type="{aggregate}"> {terms} </minimize>'


def distances(n, seed, skew=0):
    random = Random(seed)
    points = [(random.randint(0, 50), random.randint(0, 50)) for _ in range(n)]
    return [[int(math.dist(p, q)) + random.randint(0, skew) * (p != q) for q in points] for p in points]


def cost_reached(instance, work=400_000):
    """Each turn also holds the incremental values against those from scratch."""
    solver, cost = local_solver(instance), None
    for values in turns(solver, work / 20, 20):
        cost = cost if values is None else solver.cost()
        if solver.ready:
            incremental = solver.stretches.state.snapshot()
            assert solver.stretches.state.evaluate() and solver.stretches.state.snapshot() == incremental
    return cost, solver


def optimum(instance):
    result = cspsolver.solve(instance, heur="dom/wdeg")
    assert result.complete
    return result.objective


def followers(solver):
    circuit = solver.translation.circuit
    return sum(circuit.kind_of(number) == FOLLOWER for number in range(circuit.count))


@pytest.mark.parametrize("skew", [0, 30])
@pytest.mark.parametrize("spelling", ["element", "table", "positions"])
def test_a_tour_is_optimal(model, spelling, skew):
    n, matrix = 8, distances(8, 1, skew)
    if spelling == "positions":
        rows = "".join(f"({','.join(map(str, row))})" for row in matrix)
        constraints = ["<allDifferent> x[] </allDifferent>"] + [
            f"<element><matrix> {rows} </matrix><index> x[{i}] x[{(i + 1) % n}] </index>"
            f"<value> d[{i}] </value></element>"
            for i in range(n)
        ]
    else:
        constraints = ["<circuit> x[] </circuit>", *[f"ne(x[{i}],{i})" for i in range(n)]]
        for i, row in enumerate(matrix):
            pairs = "".join(f"({j},{length})" for j, length in enumerate(row))
            table = f"<extension><list> x[{i}] d[{i}] </list><supports> {pairs} </supports></extension>"
            constraints.append(table if spelling == "table" else element(words(row), f"x[{i}]", "eq", f"d[{i}]"))
    instance = model([("x", n, f"0..{n - 1}"), ("d", n, "0..200")], constraints, least("sum", "d[]"))
    tours = [(0, *rest, 0) for rest in permutations(range(1, n))]
    assert cost_reached(instance)[0] == min(sum(matrix[a][b] for a, b in zip(tour, tour[1:])) for tour in tours)


@pytest.mark.parametrize("seed", range(4))
def test_a_tour_that_may_leave_stops_out(model, seed):
    n, matrix = 7, distances(7, seed, skew=5 * seed)
    for i in range(n):
        matrix[i][i] = 12 + i  # The price of leaving it out.
    legs = [element(words(row), f"x[{i}]", "eq", f"d[{i}]", start=1) for i, row in enumerate(matrix)]
    circuit = '<circuit><list startIndex="1"> x[] </list><size> k[0] </size></circuit>'
    arrays = [("x", n, f"1..{n}"), ("d", n, "0..200"), ("k", 1, f"{2 + seed}..6")]
    instance = model(arrays, [circuit, *legs, "ne(x[0],1)", "ne(x[2],4)"], least("sum", "d[]"))
    assert cost_reached(instance)[0] == optimum(instance)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spelling", ["at least", "through a variable", "implications"])
def test_times_along_routes_follow_the_successors(model, spelling, seed):
    n, depots, random = 8, 3, Random(seed)
    places = [0] * depots + list(range(1, n - depots + 1))
    apart = distances(n, seed)
    matrix = [[apart[a][b] for b in places] for a in places]
    constraints = ["<circuit> x[] </circuit>"]
    for i, row in enumerate(matrix):
        leaves = f"d[{i}]" if i < depots else f"add(t[{i}],d[{i}],5)"
        constraints += [f"ne(x[{i}],{i})", element(words(row), f"x[{i}]", "eq", f"d[{i}]")]
        if i >= depots:
            opens = random.randint(0, 60)
            constraints += [f"ge(t[{i}],{opens})", f"le(t[{i}],{opens + 50})"]
        if spelling == "at least":
            constraints += [f"eq(a[{i}],{leaves})", element("t[]", f"x[{i}]", "ge", f"a[{i}]")]
        elif spelling == "through a variable":
            constraints += [element("t[]", f"x[{i}]", "eq", f"a[{i}]"), f"le({leaves},a[{i}])"]
        else:
            constraints += [f"imp(eq(x[{i}],{j}),ge(t[{j}],{leaves}))" for j in range(n) if j != i]
    arrays = [("x", n, f"0..{n - 1}"), ("d", n, "0..80"), ("t", n, "0..170"), ("a", n, "0..300")]
    instance = model(arrays, constraints, least("sum", "d[]"))
    cost, solver = cost_reached(instance, 2_000_000)
    assert cost == optimum(instance) and followers(solver) == n


@pytest.mark.parametrize("seed", range(6))
def test_times_follow_a_permutation_and_rows_may_read_two_of_them(model, seed):
    n, random = 4, Random(seed)
    constraints = [
        "<allDifferent> x[] </allDifferent>",
        *[element("t[]", f"x[{i}]", "eq", f"a[{i}]") for i in range(n)],
    ]
    constraints += [f"ge(a[{i}],add(a[{i - 1}],x[{i - 1}],{random.randint(0, 1)}))" for i in range(1, n)]
    constraints.append(f"ge(add(a[1],a[2]),{seed})")
    arrays = [("x", n, f"0..{n - 1}"), ("t", n, "0..9"), ("a", n, "0..9")]
    cost, solver = cost_reached(model(arrays, constraints, "<minimize> add(t[0],t[1],mul(x[2],3)) </minimize>"))
    assert cost is not None and followers(solver) == n


def tasks(n, seed):
    random = Random(seed)
    return [random.randint(1, 5) for _ in range(n)], [random.randint(1, 4) for _ in range(n)]


def cumulative(lengths, heights, capacity, origins="s[]"):
    return (
        f"<cumulative><origins> {origins} </origins><lengths> {words(lengths)} </lengths>"
        f"<heights> {words(heights)} </heights><condition> (le,{capacity}) </condition></cumulative>"
    )


PRECEDENCES = {
    "expression": lambda i, length, j: [f"le(add(s[{i}],{length}),s[{j}])"],
    "difference": lambda i, length, j: [f"gt(sub(s[{j}],s[{i}]),{length - 1})"],
    "end": lambda i, length, j: [f"eq(e[{i}],add(s[{i}],{length}))", f"ge(s[{j}],e[{i}])"],
    "sum": lambda i, length, j: [
        f"<sum><list> s[{i}] s[{j}] </list><coeffs> 1 -1 </coeffs><condition> (le,{-length}) </condition></sum>"
    ],
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spelling", PRECEDENCES)
def test_a_project_is_optimal(model, spelling, seed):
    n, (lengths, heights) = 7, tasks(7, seed)
    constraints = [cumulative(lengths, heights, 5), cumulative(lengths, heights[::-1], 6), "ge(s[1],2)", "le(s[5],9)"]
    for i, j in (0, 3), (1, 3), (3, 6), (2, 4):
        constraints += PRECEDENCES[spelling](i, lengths[i], j)
    constraints += [f"le(add(s[{i}],{length}),z[0])" for i, length in enumerate(lengths)]
    arrays = [("s", n, "0..30" if seed else "0..4 7..30"), ("e", n, "0..40"), ("z", 1, "0..40")]
    instance = model(arrays, constraints, "<minimize> z[0] </minimize>")
    cost, solver = cost_reached(instance)
    assert cost == optimum(instance) and solver.stretches.schedule.count == n + 1


@pytest.mark.parametrize("seed", range(3))
def test_machines_and_a_capacity_are_chosen_beside_the_order(model, seed):
    n, (lengths, others) = 5, tasks(5, seed)
    constraints = [cumulative(lengths, ["b[]"], 1), cumulative(others, ["c[]"], "u[0]"), "le(add(s[0],d[0]),s[1])"]
    for i in range(n):
        constraints += [f"imp(b[{i}],eq(d[{i}],{lengths[i]}))", f"imp(c[{i}],eq(d[{i}],{others[i]}))"]
        constraints += [f"or(b[{i}],c[{i}])", f"le(add(s[{i}],d[{i}]),z[0])"]
    arrays = [
        ("s", n, "0..20"),
        ("d", n, "1..5"),
        ("b", n, "0 1"),
        ("c", n, "0 1"),
        ("u", 1, "0..3"),
        ("z", 1, "0..25"),
    ]
    instance = model(arrays, constraints, "<minimize> add(z[0],mul(u[0],2)) </minimize>")
    cost, solver = cost_reached(instance, 20_000_000)
    assert cost == optimum(instance) and followers(solver) == n


@pytest.mark.parametrize("seed", range(3))
def test_a_job_shop_of_disjunctions(model, seed):
    lengths, _ = tasks(6, seed)
    constraints = [f"le(add(s[{i}],{lengths[i]}),s[{i + 1}])" for i in (0, 2, 4)]
    for machine in (0, 3, 4), (1, 2, 5):
        for i, j in combinations(machine, 2):
            constraints.append(f"or(le(add(s[{i}],{lengths[i]}),s[{j}]),ge(s[{i}],add(s[{j}],{lengths[j]})))")
    ends = words(f"add(s[{i}],{length})" for i, length in enumerate(lengths))
    instance = model([("s", 6, "0..3000")], constraints, least("maximum", ends))
    cost, solver = cost_reached(instance)
    assert cost == cspsolver.solve(instance).objective and solver.stretches.schedule.count == 6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("axis", [0, 1])
def test_boxes_in_a_strip(model, axis, seed):
    n, (tall, wide) = 6, tasks(6, seed)
    origins = "".join(f"({','.join([f'x[{i}]', f'y[{i}]'][:: 1 - 2 * axis])})" for i in range(n))
    sizes = "".join(f"({','.join(map(str, size[:: 1 - 2 * axis]))})" for size in zip(wide, tall))
    constraints = [f"<noOverlap><origins> {origins} </origins><lengths> {sizes} </lengths></noOverlap>", "ge(x[0],1)"]
    constraints += [cumulative(tall, wide, 7, "y[]"), *[f"le(add(x[{i}],{wide[i]}),7)" for i in range(n)]]
    tops = words(f"add(y[{i}],{tall[i]})" for i in range(n))
    instance = model([("x", n, "0..7"), ("y", n, "0..20")], constraints, least("maximum", tops))
    cost, solver = cost_reached(instance)
    assert cost == optimum(instance) and solver.stretches.schedule.count == n


@pytest.mark.parametrize("seed", range(3))
def test_the_first_packing_is_as_good_as_first_fit_decreasing(model, seed):
    random = Random(seed)
    sizes, loads = [random.randint(10, 60) for _ in range(200)], [0] * 200
    for size in sorted(sizes, reverse=True):
        loads[next(b for b, load in enumerate(loads) if load + size <= 100)] += size
    packing = (
        f"<binPacking><list> x[] </list><sizes> {words(sizes)} </sizes><condition> (le,100) </condition></binPacking>"
    )
    solver = local_solver(model([("x", 200, "0..99")], [packing], least("maximum", "x[]")))
    assert next(values for values in turns(solver, 1, 2) if values) and solver.cost() < loads.index(0)


def test_a_variable_that_only_has_to_be_low_enough_follows(model):
    constraints = [f"le(mul(3,z[0]),add(x[{i}],x[{i + 1}],-9))" for i in range(3)] + ["eq(add(x[0],x[1],x[2],x[3]),7)"]
    instance = model([("x", 4, "0..3"), ("z", 1, "-50..50")], constraints, "<maximize> z[0] </maximize>")
    cost, solver = cost_reached(instance)
    assert cost == optimum(instance) and followers(solver) == 1


def test_a_run_repeats_exactly(model):
    lengths, heights = tasks(30, 0)
    instance = model([("s", 30, "0..200")], [cumulative(lengths, heights, 6)], least("sum", "s[]"))
    assert best_found(local_solver(instance, 1)) == best_found(local_solver(instance, 1))
    assert best_found(local_solver(instance, 1)) != best_found(local_solver(instance, 2))
