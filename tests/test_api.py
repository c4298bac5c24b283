import doctest
import importlib
import os
import signal
import threading
from pathlib import Path

import pytest

import cspsolver
from cspsolver.system.staleness import COMPILED, refuse_stale_build
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, ROOT, pigeons


@pytest.mark.parametrize("page", ["api.md", "explaining.md"])
def test_the_examples_in_the_docs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(
        str(ROOT / "docs" / page), module_relative=False, optionflags=doctest.NORMALIZE_WHITESPACE
    )
    assert outcome.attempted and not outcome.failed


def test_every_public_name_exists():
    assert all(getattr(cspsolver, name) for name in cspsolver.__all__)


def test_it_prints_nothing_and_installs_no_handler(capfd):
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGPIPE
    before = list(map(signal.getsignal, numbers))
    assert cspsolver.solve(INSTANCES / "golomb-5.xml", timeout=60, jobs=2).objective == 11
    assert list(map(signal.getsignal, numbers)) == before and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("options", [{"pre": "AC", "heur": "lex"}, {"pre": "s2SAC"}, {"pre": "AC", "jobs": 2}], ids=str)
@pytest.mark.slow
def test_ctrl_c_interrupts(options):
    instance, handler = parse(pigeons(90)), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            cspsolver.solve(instance, timeout=60, **options)
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("solver", "load solve solutions preprocess Instance Options Result"),
        ("options", "Options"),
        ("result", "Result"),
        ("errors", "CspError InputError InternalError LimitReached OptionError UnsupportedError"),
        ("filtered", "Preprocessed"),
        ("model.instance", "Instance"),
    ],
)
def test_public_names_stay_in_the_modules_of_the_first_release(module, names):
    for name in names.split():
        assert name in cspsolver.__all__
        assert getattr(importlib.import_module(f"cspsolver.{module}"), name) is getattr(cspsolver, name)


def test_errors_are_our_own():
    with pytest.raises(cspsolver.InputError):
        cspsolver.load("absent.xml")
    for wrong in {"pre": "DC"}, {"speed": 11}, {"jobs": 0}:
        with pytest.raises(cspsolver.OptionError):
            cspsolver.solve(INSTANCES / "queens-4.xml", **wrong)
    with pytest.raises(cspsolver.LimitReached):
        list(cspsolver.solutions(INSTANCES / "queens-8.xml", node_limit=50))


def test_a_wrong_solution_is_never_returned(monkeypatch):
    monkeypatch.setattr("cspsolver.stages.building.post", lambda builder, constraint: None)
    with pytest.raises(cspsolver.InternalError, match="breaks this <intension>"):
        cspsolver.solve(INSTANCES / "queens-4.xml")


def test_every_package_with_a_compiled_module_is_watched_for_staleness():
    package = Path(cspsolver.__file__).parent
    assert {path.relative_to(package).parts[0] for path in package.rglob("*.so")} == set(COMPILED)


def test_a_stale_build_is_refused(tmp_path):
    from importlib.machinery import EXTENSION_SUFFIXES

    for name in COMPILED:
        (tmp_path / "package" / name).mkdir(parents=True)
    source, built = (
        tmp_path / "package/search/loops/mac.py",
        tmp_path / f"package/search/loops/mac{EXTENSION_SUFFIXES[0]}",
    )
    source.parent.mkdir()
    for path in tmp_path / "setup.py", source, built:
        path.touch()
    refuse_stale_build(str(tmp_path / "package"))
    os.utime(built, (0, 0))
    with pytest.raises(ImportError, match=r"mac\.py is newer"):
        refuse_stale_build(str(tmp_path / "package"))
