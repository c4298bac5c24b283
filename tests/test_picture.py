"""The cells of a picture against the model and the filtered network, and the file that is written."""

from itertools import combinations, product

import numpy as np
import pytest
from lxml import etree

import cspsolver
from cspsolver.picture import drawing
from cspsolver.picture.grids import Pair, drawable, pairs_of, shares_of
from cspsolver.picture.relations import Relations
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, cspsolve
from tests.support.engine import prepared
from tests.support.random_models import Maker

WORKED_EXAMPLE = INSTANCES / "four-variables.xml"
ODD_NAMES = """<instance><presentation format="XCSP 2.1"/><domains><domain name="D"> 1..2 </domain></domains>
<variables><variable name="$\\frac$" domain="D"/><variable name="&lt;b&gt;&#x9b;" domain="D"/></variables><constraints>
<constraint name="c" scope="$\\frac$ &lt;b&gt;&#x9b;" reference="global:allDifferent"/></constraints></instance>"""


def binary_instance(seed):
    maker, constraints = Maker(seed), []
    while len(constraints) < 3:
        constraint = maker.constraint(maker.pick("intension", "extension", "sum", "allDifferent", "ordered"))
        if len(constraint.scope()) == 2:
            constraints.append(constraint)
    return maker.instance(constraints)


@pytest.mark.parametrize("pre", ["sDC1", "auto"])
def test_each_cell_says_what_became_of_its_pair(pre):
    seen = set()
    for seed in range(25):
        instance = binary_instance(seed)
        built, left = prepared(instance, pre=pre).built, cspsolver.preprocess(instance, pre=pre)
        if built.builder.net.wiped_out:
            continue
        relations = Relations(built, drawable(built))
        pairs, shares = pairs_of(relations), shares_of(relations)
        for (i, x), (j, y) in combinations(enumerate(pairs.variables), 2):
            own = [c for c in instance.constraints if {v.index for v in c.scope()} == {x.index, y.index}]
            kinds = []
            for (column, a), (row, b) in product(
                enumerate(x.domain, pairs.starts[i]), enumerate(y.domain, pairs.starts[j])
            ):
                xs, ys = left.domains[x.name].tolist(), left.domains[y.name].tolist()
                relation = left.relations.get((x.name, y.name))
                if not all(c.holds({x.index: a, y.index: b}) for c in own):
                    kind = Pair.FORBIDDEN
                elif a not in xs or b not in ys:
                    kind = Pair.VALUE_GONE
                elif relation is None:
                    kind = Pair.ALLOWED if own else Pair.FREE
                else:
                    kind = Pair.ALLOWED if relation[xs.index(a), ys.index(b)] else Pair.REMOVED
                assert pairs.after[row, column] == kind, seed
                assert pairs.before[row, column] == (
                    kind if kind == Pair.FORBIDDEN else Pair.ALLOWED if own else Pair.FREE
                )
                kinds.append(kind)
            seen.update(kinds)
            if own or (j, i) in pairs.added:
                share = (shares.removed if own else shares.removed_by_new)[j, i]
                assert share == pytest.approx(
                    1 - kinds.count(Pair.ALLOWED) / (len(kinds) - kinds.count(Pair.FORBIDDEN))
                )
    assert seen >= {Pair.FREE, Pair.ALLOWED, Pair.FORBIDDEN, Pair.VALUE_GONE}


def test_the_worked_example_shows_its_counters():
    built = prepared(str(WORKED_EXAMPLE), pre="sDC1").built
    relations = Relations(built, drawable(built))
    pairs = pairs_of(relations)
    assert np.count_nonzero(pairs.after == Pair.REMOVED) == 5 and pairs.added == [(3, 0), (3, 1)]
    assert shares_of(relations).removed_by_new[3, :2].tolist() == [0.25, 0.25]


@pytest.mark.parametrize("most_values", [drawing.MOST_VALUES, 0])
@pytest.mark.slow
def test_names_stay_text_in_both_forms(most_values, tmp_path, monkeypatch):
    matplotlib = pytest.importorskip("matplotlib")
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    monkeypatch.setattr(drawing, "MOST_VALUES", most_values)
    cspsolver.preprocess(parse(ODD_NAMES), picture=tmp_path / "odd.svg")
    texts = {element.text for element in etree.parse(tmp_path / "odd.svg").iter("{*}text")}
    assert {"$\\frac$", "<b>\\x9b", "After sDC1"} <= texts


@pytest.mark.slow
def test_the_command_keeps_a_file_of_the_users(tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "mine.png").write_text("mine")
    done = cspsolve(WORKED_EXAMPLE, "--pre", "sDC1", "--picture", tmp_path / "mine.png")
    assert done.returncode == 0 and "s SATISFIABLE" in done.stdout and (tmp_path / "mine.png.bak").read_text() == "mine"
    assert (tmp_path / "mine.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(cspsolver.OptionError, match=r"\.png"):
        cspsolver.preprocess(WORKED_EXAMPLE, picture="picture.xml")
