"""Readers of XCSP3's global constraints. Each returns the constraints that its element stands for."""

from collections.abc import Callable, Sequence
from functools import partial

from cspsolver.errors import InputError, UnsupportedError
from cspsolver.model.comparison import (
    AllDifferent,
    AllDifferentLists,
    AllEqual,
    AllEqualLists,
    Instantiation,
    Lex,
    Ordered,
    Precedence,
)
from cspsolver.model.connection import Channel, ChannelValue, Circuit, Element, ElementMatrix, Extremum, ExtremumArg
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.counting import Cardinality, Count, NValues, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Terms, Var
from cspsolver.model.generic import Intension
from cspsolver.model.packing import BinPacking, Cumulative, NoOverlap
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import choice
from cspsolver.xcsp.text import checked_length
from cspsolver.xcsp.v3 import language
from cspsolver.xcsp.v3.parts import OWN, Form, Parts, constants, same_length

Read = Sequence[Constraint]  # what a reader returns
RANKS = ("any", "first", "last")
CASES = {"increasing": "le", "strictlyIncreasing": "lt", "decreasing": "ge", "strictlyDecreasing": "gt"}


def _rows_and_columns(p: Parts) -> tuple[tuple[Terms, ...], tuple[Terms, ...]]:
    rows = p.matrix("matrix")
    return rows, tuple(zip(*rows))


def _all_different(p: Parts) -> Read:
    if "matrix" in p:
        p.only("matrix", "except")
        return [AllDifferent(terms, p.integers("except")) for lists in _rows_and_columns(p) for terms in lists]
    lists = p.lists()
    if len(lists) == 1:
        return [AllDifferent(lists[0], p.integers("except"))]
    return [AllDifferentLists(lists, _excepted_rows(p, lists))]


def _excepted_rows(p: Parts, lists: tuple[Terms, ...]) -> tuple[tuple[int, ...], ...]:
    excepted = p.matrix("except") if "except" in p else ()
    same_length(lists + excepted, p.element.tag)
    return tuple(constants(row, "except") for row in excepted)


def _all_equal(p: Parts) -> Read:
    lists = same_length(p.lists(), "allEqual")
    if len(lists) == 1:
        return [AllEqual(lists[0], p.integers("except"))]
    if "except" in p:
        return [AllEqualLists(lists, _excepted_rows(p, lists))]
    return [AllEqual(column) for column in zip(*lists)]


def _ordered(p: Parts) -> Read:
    op = p.operator() if p.element.get("case") is None else CASES[choice(p.element, "case", tuple(CASES))]
    if "operator" in p and p.operator() != op:
        raise InputError("<operator> contradicts the attribute case")
    terms = p.terms("list")
    gaps = max(len(terms) - 1, 0)
    return [Ordered(terms, p.terms("lengths", gaps) if "lengths" in p else (0,) * gaps, op)]


def _lex(p: Parts) -> Read:
    if "matrix" in p:
        p.only("matrix", "operator")
        return [Lex(lists, p.operator()) for lists in _rows_and_columns(p)]
    return [Lex(same_length(p.lists(), "lex"), p.operator())]


def _precedence(p: Parts) -> Read:
    terms, values = p.terms("list"), p.integers("values")
    if "values" not in p:
        if not all(isinstance(term, Var) for term in terms):
            raise UnsupportedError("<precedence> over expressions is not supported without <values>")
        union = Domain.union(term.domain for term in terms if isinstance(term, Var))
        p.names.expand(checked_length(union.size, "the union of the domains"))
        values = tuple(union)
    if len(set(values)) < len(values):
        raise InputError("<precedence> lists a value twice")
    return [Precedence(terms, values, p.flag("values", "covered"))]


def _instantiation(p: Parts) -> Read:
    terms = p.terms("list")
    return [Instantiation(terms, p.integers("values", len(terms)))]


def _refutation(p: Parts) -> Read:
    """PyCSP3 writes this for `x != values` on lists: each variable differs from its value."""
    terms = p.terms("list")
    return [Intension(Call("ne", term, value)) for term, value in zip(terms, p.integers("values", len(terms)))]


def _sum(p: Parts) -> Read:
    terms = p.terms("list")
    return [Sum(terms, p.terms("coeffs", len(terms)) if "coeffs" in p else (1,) * len(terms), p.condition())]


def _knapsack(p: Parts) -> Read:
    """Two sums: one on the weights and one on the profits."""
    terms = p.terms("list")
    conditions = [p.condition(child) for child in p.children.get("condition", [])]
    if "limit" in p:
        conditions.insert(0, Condition("le", p.term("limit")))
    if len(conditions) != 2:
        raise InputError("<knapsack> needs a condition on the weights and one on the profits")
    tags = ["weights", "profits"]
    if "limit" not in p:  # the conditions come in the order of what they are about
        tags.sort(key=lambda tag: p.element.index(p.child(tag)))
    return [Sum(terms, p.terms(tag, len(terms)), test) for tag, test in zip(tags, conditions)]


def _flow(p: Parts) -> Read:
    """A sum for each node, that what leaves it less what enters it is its balance, and a sum for the cost."""
    flows, balances = p.terms("list"), p.terms("balance")
    arcs = [constants(arc, "arcs") for arc in p.matrix("arcs")]
    if len(arcs) != len(flows) or any(len(arc) != 2 for arc in arcs):
        raise InputError(f"<arcs> must have one pair of nodes for each of the {len(flows)} items of <list>")
    first = _first_node([node for arc in arcs for node in arc], len(balances))
    terms: list[list[Term]] = [[] for _ in balances]
    signs: list[list[Term]] = [[] for _ in balances]
    for flow, (source, target) in zip(flows, arcs):
        for node, sign in (source, 1), (target, -1):
            terms[node - first].append(flow)
            signs[node - first].append(sign)
    sums = [Sum(tuple(terms[i]), tuple(signs[i]), Condition("eq", balance)) for i, balance in enumerate(balances)]
    if "weights" in p or "condition" in p:
        sums.append(Sum(flows, p.terms("weights", len(flows)), p.condition()))
    return sums


def _first_node(nodes: list[int], count: int) -> int:
    """The number of the node that the first balance is for: 0 if that fits the arcs, and else their lowest node."""
    lowest, highest = min(nodes, default=0), max(nodes, default=-1)
    if lowest >= 0 and highest < count:
        return 0
    if highest - lowest + 1 != count:
        raise InputError(f"<arcs> has the nodes {lowest} to {highest}, and <balance> has {count} values")
    return lowest


def _cardinality(p: Parts) -> Read:
    occurs = p.counts("occurs")
    return [Cardinality(p.terms("list"), p.terms("values", len(occurs)), tuple(occurs), p.flag("values", "closed"))]


def _not_empty(p: Parts) -> Terms:
    terms = p.terms("list")
    if not terms:
        raise InputError(f"<{p.element.tag}> has an empty <list>")
    return terms


def _extremum(op: str, p: Parts) -> Read:
    """With an <index> as well as a <condition>, the element stands for two constraints."""
    terms = _not_empty(p)
    found: list[Constraint] = [Extremum(op, terms, p.condition())] if "condition" in p or "index" not in p else []
    if "index" in p:
        rank = choice(p.child("index"), "rank", RANKS)
        found.append(ExtremumArg(op, terms, Condition("eq", p.term("index")), p.start("list"), rank))
    return found


def _extremum_arg(op: str, p: Parts) -> Read:
    return [ExtremumArg(op, _not_empty(p), p.condition(), p.start("list"), choice(p.element, "rank", RANKS))]


def _element(p: Parts) -> Read:
    p.only("matrix" if "matrix" in p else "list", "index", "value" if "value" in p else "condition")
    condition = Condition("eq", p.term("value")) if "value" in p else p.condition()
    if "matrix" in p:
        row, column = p.terms("index", 2)
        choice(p.child("index"), "rank", ("any",), unsupported=RANKS)
        starts = p.start("matrix", "startRowIndex"), p.start("matrix", "startColIndex")
        return [ElementMatrix(p.looked_into("matrix"), row, column, condition, *starts)]
    if "index" not in p:
        return [Element(p.terms("list"), None, condition)]
    rank = choice(p.child("index"), "rank", RANKS)
    return [Element(p.looked_into("list"), p.term("index"), condition, p.start("list"), rank)]


def _channel(p: Parts) -> Read:
    if "value" in p:
        return [ChannelValue(p.terms("list"), p.term("value"), p.start("list"))]
    lists = p.lists()
    if len(lists) > 2:
        raise InputError("<channel> takes one or two lists")
    starts = [text.integer(child.get("startIndex", "0").strip()) for child in p.children["list"]]
    return [Channel(lists[0], lists[-1], starts[0], starts[-1])]


def _circuit(p: Parts) -> Read:
    # PyCSP3 puts startIndex on <circuit> itself, even where there is a <list>.
    start = p.child("list").get("startIndex") or p.element.get("startIndex", "0")
    return [Circuit(p.terms("list"), text.integer(start.strip()), p.term("size") if "size" in p else None)]


def _no_overlap(p: Parts) -> Read:
    def boxes(tag: str) -> tuple[Terms, ...]:
        return p.matrix(tag) if p.is_matrix(tag) else tuple((term,) for term in p.terms(tag))

    if p.is_matrix("origins") == p.is_matrix("lengths"):
        origins, lengths = boxes("origins"), boxes("lengths")
    else:  # the other one is a compact form with two ranges
        origins, lengths = p.matrix("origins"), p.matrix("lengths")
    if list(map(len, origins)) != list(map(len, lengths)):
        raise InputError("<origins> and <lengths> differ in shape")
    return [NoOverlap(origins, lengths, choice(p.element, "zeroIgnored", ("true", "false")) == "true")]


def _cumulative(p: Parts) -> Read:
    """The <ends>, if given, become a constraint for each task: origin + length = end."""
    origins = p.terms("origins")
    lengths, heights = p.terms("lengths", len(origins)), p.terms("heights", len(origins))
    ends = p.terms("ends", len(origins)) if "ends" in p else ()
    links = []
    for origin, length, end in zip(origins, lengths, ends):
        p.names.tick()
        links.append(Intension(Call("eq", Call("add", origin, length), end)))
    return [Cumulative(origins, lengths, heights, p.condition()), *links]


def _bin_packing(p: Parts) -> Read:
    terms = p.terms("list")
    sizes = p.integers("sizes", len(terms))
    tag = next((tag for tag in ("limits", "loads", "conditions") if tag in p), "condition")
    p.only(tag, "list", "sizes")
    if tag == "condition":
        return [BinPacking(terms, sizes, p.condition())]
    if tag == "conditions":
        return [BinPacking(terms, sizes, tuple(p.conditions_in(p.text(tag))), p.start(tag))]
    return [BinPacking(terms, sizes, tuple(Condition("le" if tag == "limits" else "eq", t) for t in p.terms(tag)))]


def _clause(p: Parts) -> Read:
    return [Intension(Call("or", *(p.terms("list") or (0,))))]


def _count(p: Parts) -> Read:
    return [Count(p.terms("list"), p.terms("values"), p.condition())]


def _n_values(p: Parts) -> Read:
    return [NValues(p.terms("list"), p.integers("except"), p.condition())]


LIST: Form = {"list": ()}
INDEXED: Form = {"list": ("startIndex",)}


def _form(first: Form, plain: str, own: tuple[str, ...] = (), **with_attributes: tuple[str, ...]) -> Form:
    """`plain` names the children that have no attribute. `own` has the attributes of the element itself."""
    return first | dict.fromkeys(plain.split(), ()) | with_attributes | {OWN: own}


# element: (reader, form)
GLOBALS: dict[str, tuple[Callable[[Parts], Read], Form]] = {
    "allDifferent": (_all_different, _form(LIST, "matrix except")),
    "allEqual": (_all_equal, _form(LIST, "except")),
    "ordered": (_ordered, _form(LIST, "lengths operator", own=("case",))),
    "lex": (_lex, _form(LIST, "matrix operator")),
    "precedence": (_precedence, _form(LIST, "", values=("covered",))),
    "instantiation": (_instantiation, _form(LIST, "values")),
    "refutation": (_refutation, _form(LIST, "values")),
    "flow": (_flow, _form(LIST, "balance arcs weights condition")),
    "sum": (_sum, _form(LIST, "coeffs condition")),
    "knapsack": (_knapsack, _form(LIST, "weights profits limit condition")),
    "count": (_count, _form(LIST, "values condition")),
    "nValues": (_n_values, _form(LIST, "except condition")),
    "cardinality": (_cardinality, _form(LIST, "occurs", values=("closed",))),
    "maximum": (partial(_extremum, "max"), _form(INDEXED, "condition", index=("rank",))),
    "minimum": (partial(_extremum, "min"), _form(INDEXED, "condition", index=("rank",))),
    "maximumArg": (partial(_extremum_arg, "max"), _form(INDEXED, "condition", own=("rank",))),
    "minimumArg": (partial(_extremum_arg, "min"), _form(INDEXED, "condition", own=("rank",))),
    "element": (
        _element,
        _form(INDEXED, "value condition", index=("rank",), matrix=("startRowIndex", "startColIndex")),
    ),
    "channel": (_channel, _form(INDEXED, "value")),
    "circuit": (_circuit, _form(INDEXED, "size", own=("startIndex",))),
    "noOverlap": (_no_overlap, _form({}, "origins lengths", own=("zeroIgnored",))),
    "cumulative": (_cumulative, _form({}, "origins lengths ends heights condition")),
    "binPacking": (_bin_packing, _form(LIST, "sizes condition limits loads", conditions=("startIndex",))),
    "regular": (language.regular, _form(LIST, "transitions start final")),
    "mdd": (language.mdd, _form(LIST, "transitions")),
    "stretch": (language.stretch, _form(LIST, "values widths patterns")),
    "clause": (_clause, LIST),
}
