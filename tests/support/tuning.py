"""Setting tuning values for one test."""

import importlib

from tests.support.commands import ROOT

MODULES = [
    importlib.import_module(f"cspsolver.{path.parent.name}.tuning") for path in ROOT.glob("cspsolver/*/tuning.py")
]


def tune(patch, **values):
    """`patch` is a MonkeyPatch, which restores the values. A name must belong to exactly one package."""
    for name, value in values.items():
        (module,) = [module for module in MODULES if hasattr(module, name)]
        patch.setattr(module, name, value)
