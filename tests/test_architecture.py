"""What docs/architecture.md says is true: its code runs, and the compiled modules keep to its layers."""

import doctest
import importlib.util
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

import cspsolver
from cspsolver.consistency import ALGORITHMS
from cspsolver.options import CHOICES
from cspsolver.search.branching import HEURISTICS
from tests.support.commands import INSTANCES, ROOT, environment
from tests.support.naive import DEFINITIONS, random_network, state_of

PAGE = ROOT / "docs" / "architecture.md"
COMPILE = f"""
from Cython.Build import cythonize
from setuptools import Extension, setup
from setup import DIRECTIVES
headers = [{str(ROOT / "cspsolver" / "network")!r}]
module = Extension("example", ["example.py"], include_dirs=headers, extra_compile_args=["-O0"])
setup(ext_modules=cythonize([module], compiler_directives=DIRECTIVES), script_args=["build_ext", "--inplace"])
"""


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def test_c_level_imports_keep_to_the_layers_and_have_no_cycle():
    """import-linter takes `cython.cimports` for another package, and does not read .pxd files."""
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    depth = {name: i for i, layer in enumerate(contracts[0]["layers"]) for name in layer.split(" | ")}
    pattern = re.compile(r"^from (?:cython\.cimports\.)?cspsolver\.([\w.]+) c?import", re.MULTILINE)
    imports = defaultdict(set)
    for path in [*(ROOT / "cspsolver").rglob("*.py"), *(ROOT / "cspsolver").rglob("*.pxd")]:
        module, text = ".".join(path.relative_to(ROOT / "cspsolver").with_suffix("").parts), path.read_text("utf-8")
        if path.suffix == ".pxd" or "cython.cimports" in text:
            imports[module] |= set(pattern.findall(text)) - {module}
    assert "network.network" in imports["search.loops.mac"]
    for module, others in imports.items():
        for other in others:
            package, other_package = module.partition(".")[0], other.partition(".")[0]
            assert package == other_package or depth[package] < depth[other_package], (module, other)
    TopologicalSorter(imports).prepare()  # It raises on a cycle.


def test_the_walk_through_the_stages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.xml").write_text(blocks("xml")[0])
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def compiled(source, name, folder):
    (folder / f"{name}.py").write_text(source)
    subprocess.run([sys.executable, "-c", COMPILE.replace("example", name)], cwd=folder, env=environment(), check=True)
    spec = importlib.util.spec_from_file_location(name, folder / f"{name}{EXTENSION_SUFFIXES[0]}")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.slow
def test_the_heuristic_that_the_page_adds(tmp_path, monkeypatch):
    module = compiled(blocks("python")[2], "refusals", tmp_path)
    monkeypatch.setitem(sys.modules, "cspsolver.search.branching.refusals", module)
    monkeypatch.setitem(HEURISTICS, "refusals/dom", ("refusals", "Refusals", {}))
    monkeypatch.setitem(CHOICES, "heur", (*CHOICES["heur"], "refusals/dom"))
    ours, plain = (cspsolver.solve(INSTANCES / "queens-8.xml", heur=h, count=True) for h in ("refusals/dom", "dom"))
    assert ours.solutions == plain.solutions == 92 and ours.nodes != plain.nodes


def test_every_file_that_the_page_names_exists():
    files = [str(path) for folder in ("cspsolver", "tests", "scripts") for path in (ROOT / folder).rglob("*")]
    named = set(re.findall(r"`([\w/]+\.(?:py|pxd|h))`", PAGE.read_text(encoding="utf-8")))
    missing = {name for name in named if not any(file.endswith(f"/{name}") for file in files)}
    assert missing == {"setup.py", "cspsolver/consistency/small_sac.py", "cspsolver/search/branching/refusals.py"}


@pytest.mark.slow
def test_the_consistency_that_the_page_adds(tmp_path, monkeypatch):
    algorithm, definition, _ = blocks("python")
    module, names = compiled(algorithm, "small_sac", tmp_path), {}
    exec(definition, names)
    monkeypatch.setitem(sys.modules, "cspsolver.consistency.small_sac", module)
    monkeypatch.setitem(ALGORITHMS, "SmallSAC", ("small_sac", "small_sac"))
    monkeypatch.setitem(CHOICES, "pre", (*CHOICES["pre"], "SmallSAC"))
    monkeypatch.setitem(DEFINITIONS, "SmallSAC", (names["small_sac"], None, True))

    removed = cspsolver.preprocess(INSTANCES / "queens-4.xml", pre="SmallSAC").result.del_v
    assert f"`c del v     {removed}`" in PAGE.read_text(encoding="utf-8")
    for seed in range(30):
        found = state_of(cspsolver.preprocess(random_network(seed, seed % 2).instance(), pre="SmallSAC"))
        assert found == random_network(seed, seed % 2).closure("SmallSAC"), seed
