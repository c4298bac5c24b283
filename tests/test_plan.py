"""The options are resolved once, and every process of a run decides alike."""

import itertools
import re

import pytest

from cspsolver.options import Options
from cspsolver.parallel.cluster.parcel import pack, unpack
from cspsolver.plan import Plan
from cspsolver.run.pipeline import Run
from cspsolver.search.search import Search, Services
from tests.support.commands import INSTANCES, ROOT


@pytest.mark.parametrize(
    ("pre", "heur", "count"), list(itertools.product(("auto", "AC"), ("auto", "lex"), (False, True)))
)
def test_a_worker_of_a_cluster_adapts_as_the_run_does(pre, heur, count):
    run = Run(str(INSTANCES / "queens-8.xml"), Options(pre=pre, heur=heur, count=count))
    run.prepare()
    worker = unpack(pack(run.built, run.plan), run.monitor)
    run.search(each=True).__next__()
    expected = pre == "auto" or (heur == "auto" and not count)
    assert worker.problem.net.adaptive == run.built.problem.net.adaptive == expected


def test_a_racer_is_given_all_that_its_parent_has():
    run = Run(str(INSTANCES / "queens-8.xml"), Options(heur="lex", lp=True))
    run.prepare()
    services = Services(note=run.note, spare_memory=run.monitor.spare_memory, make_walker=lambda seed: None)
    parent = Search.prepared(run.built.problem, run.plan, services)
    racer = parent.racer(1)
    assert (racer.services.make_walker, racer.services.spare_memory) == (services.make_walker, services.spare_memory)
    assert racer.relaxed is parent.relaxed is not None and racer.plan.adapts_search and racer.services.note != run.note


def test_a_switch_may_be_any_truth_value():
    assert Plan.of(Options(learn=0, lp=1, symmetry=0)) == Plan.of(Options(learn=False, lp=True, symmetry=False))


def test_no_module_compares_an_option_with_auto():
    sources = (ROOT / "cspsolver").rglob("*.py")
    assert [path.name for path in sources if re.search(r'[=!]= "auto"|in \("auto"', path.read_text("utf-8"))] == []
