"""Reading a file of either format."""

import io
from dataclasses import replace

from cspsolver.errors import InputError
from cspsolver.model.instance import Instance
from cspsolver.xcsp.elements import Element, line_of, located
from cspsolver.xcsp.source import Tick, parse_stream, read_tree


def _no_limit() -> None:
    pass


def read(path: str, tick: Tick = _no_limit) -> Instance:
    """The instance in the file at `path`; "-" is standard input."""
    return replace(_instance(read_tree(path, tick), tick), name=path)


def parse(text: str | bytes) -> Instance:
    """The instance in `text`."""
    stream = io.BytesIO(text.encode() if isinstance(text, str) else text)
    return _instance(parse_stream(stream, _no_limit), _no_limit)


def minimizes(path: str) -> bool:
    """Whether the file at `path` has an objective to minimise. Much faster than reading the instance."""
    return read_tree(path, _no_limit).find("objectives/minimize") is not None


def _instance(root: Element, tick: Tick) -> Instance:
    if root.tag != "instance":
        raise InputError(f"not an XCSP file: its root element is <{root.tag}>, not <instance>", line_of(root))
    with located(root):
        if root.find("presentation") is not None or root.find("domains") is not None:
            from cspsolver.xcsp.v2.reader import read_instance
        else:
            from cspsolver.xcsp.v3.reader import read_instance
        return read_instance(root, tick)
