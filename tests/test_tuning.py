"""Tests and fuzzers set tuning values after the import. A module that copied one would ignore them."""

import ast

import pytest

from tests.support.commands import ROOT


def run_on_import(node):
    """Every node but those in the body of a function. Defaults and decorators do run on import."""
    yield node
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        children = [node.args, *getattr(node, "decorator_list", [])]
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield from run_on_import(child)


def frozen_values(source):
    names = []
    for node in run_on_import(ast.parse(source)):
        if isinstance(node, ast.Attribute) and node.attr.isupper() and ast.unparse(node.value).endswith("tuning"):
            names.append(node.attr)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").endswith("tuning"):
            names += [alias.name for alias in node.names]
    return [name for name in names if name.isupper() or name == "*"]


@pytest.mark.parametrize(
    ("source", "frozen"),
    [
        ("MOST = cython.declare(i32, 2 * tuning.A)", ["A"]),
        ("from cspsolver.tuning import A, Share", ["A"]),
        ("class C:\n    most = cspsolver.tuning.A\n    def f(self, most=tuning.B): ...", ["A", "B"]),
        ("@lru_cache(tuning.A)\ndef f(style: tuning.Style):\n    return tuning.B", ["A"]),
    ],
)
def test_each_way_to_freeze_a_value_is_found(source, frozen):
    assert frozen_values(source) == frozen


@pytest.mark.slow
def test_no_module_reads_a_tuning_value_on_import():
    frozen = {path: frozen_values(path.read_text("utf-8")) for path in (ROOT / "cspsolver").rglob("*.py")}
    assert frozen and not {path: names for path, names in frozen.items() if names}
