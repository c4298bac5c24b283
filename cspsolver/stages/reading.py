"""From a file to the model of an instance."""

from collections.abc import Callable

from cspsolver.model.instance import Instance
from cspsolver.system.monitor import Monitor
from cspsolver.xcsp.reader import read


def read_source(source: str | Instance, monitor: Monitor, note: Callable[[str], None]) -> Instance:
    """`source` is a path, or an instance that is already loaded. The reader's remarks become notes either way."""
    monitor.tick()
    instance = read(source, monitor.tick) if isinstance(source, str) else source
    for remark in instance.notes:
        note(remark)
    instance.find_used(monitor.tick)
    return instance
