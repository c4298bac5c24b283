"""The public API. It prints nothing, installs no signal handler, and lets Ctrl-C through, with the result so far."""

import importlib
import os
import pkgutil
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from cspsolver.errors import LimitReached
from cspsolver.model.instance import Instance
from cspsolver.options import Options, options_from
from cspsolver.result import Result, Solution
from cspsolver.run.optima import new_run
from cspsolver.run.pipeline import Run, trace_errors
from cspsolver.xcsp.reader import read

if TYPE_CHECKING:
    from cspsolver.explaining.core import Core
    from cspsolver.filtered import Preprocessed

Source = Instance | str | os.PathLike[str]


def load(path: str | os.PathLike[str]) -> Instance:
    """Public. Read an XCSP 2.1 or XCSP3 file, plain or compressed."""
    return read(os.fspath(path))


def _start(instance: Source, **options: Any) -> Run:
    return new_run(instance if isinstance(instance, Instance) else os.fspath(instance), options_from(options))


def solve(
    instance: Source, *, pre: str = "auto", heur: str = "auto", timeout: float | None = None, **more: Any
) -> Result:
    """Public. Solve an instance or a file. `more` takes the other fields of Options. A limit shows in the result."""
    return _start(instance, pre=pre, heur=heur, timeout=timeout, **more).execute()


def solutions(
    instance: Source, *, pre: str = "auto", heur: str = "auto", timeout: float | None = None, **more: Any
) -> Iterator[Solution]:
    """Public. Every solution, or with `all_optimal` every best one. Raises LimitReached if a limit comes first."""
    run = _start(instance, pre=pre, heur=heur, timeout=timeout, **more | {"count": True, "pre_only": False})
    with run.keeping_the_result():
        run.prepare()
    return _each_solution(run)


def _each_solution(run: Run) -> Iterator[Solution]:
    with run.keeping_the_result():
        for _ in run.search(each=True):
            yield run.incumbent.solution()
    if not run.result.complete and run.monitor.reason != "solutions":
        raise LimitReached(f"the {run.monitor.reason} limit came before the last solution")


def preprocess(
    instance: Source,
    *,
    pre: str = "sDC1",
    timeout: float | None = None,
    picture: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
    **more: Any,
) -> "Preprocessed":
    """Public. Enforce a consistency, and return the domains and binary relations that are left.

    `picture` names an image in which to draw them, and `trace` a file in which to list what was removed.
    """
    from cspsolver.stages.filtering import preprocessed
    from cspsolver.system.images import kind_of
    from cspsolver.system.targets import Target, refuse_shared_places

    if picture is not None:
        kind_of(os.fspath(picture))
    run = _start(instance, pre=pre, timeout=timeout, **more | {"pre_only": True})
    inputs = [run.result.instance, *run.options.input_files()]
    image = None if picture is None else Target(picture, "--picture", inputs, run.note)
    if trace == "-":  # The API prints nothing, so this is a name like any other.
        trace = os.path.join(os.curdir, "-")
    with trace_errors():
        run.trace = None if trace is None else Target(trace, "--trace", inputs, run.note)
    refuse_shared_places(filter(None, (image, run.trace)))
    run.execute()
    if image:
        from cspsolver.picture.drawing import draw

        try:
            with run.keeping_the_result():
                draw(run, image)
        except LimitReached:
            if not run.prepared:
                raise
            run.note(f"{image.path} was not drawn, as a limit came first")
    return preprocessed(run.built if run.prepared else None, run.result)


def explain(
    instance: Source,
    *,
    timeout: float | None = None,
    memory_limit: int | None = None,
    seed: int = 0,
    cpu_timeout: float | None = None,
) -> "Core":
    """Public. A minimal set of constraints that has no solution. At a limit, the smallest such set so far."""
    from cspsolver.explaining.core import Explainer

    options = Options(timeout=timeout, memory_limit=memory_limit, seed=seed, cpu_timeout=cpu_timeout)
    return Explainer(instance if isinstance(instance, Instance) else os.fspath(instance), options).explain()


def run(source: str | Instance, options: Options) -> Result:
    return new_run(source, options).execute()


def warm_up() -> None:
    """Import all that a run may need, so that forked children do not."""
    engines = "propagators", "learning", "relaxation", "consistency", "local", "search", "stages", "parallel"
    for package in "xcsp", "build", *engines, "system", "run":
        path = importlib.import_module(f"cspsolver.{package}").__path__
        for module in pkgutil.walk_packages(path, f"cspsolver.{package}."):
            importlib.import_module(module.name)
    for name in "bz2", "gzip", "lzma", "encodings.utf_8_sig", "highspy":
        importlib.import_module(name)
