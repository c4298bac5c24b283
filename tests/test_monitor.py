"""Memory, when no limit is given."""

import pytest

from cspsolver import monitor
from cspsolver.monitor import MIB, Monitor


@pytest.mark.parametrize(("resident", "room", "reason"), [(900, 30, "memory"), (900, 500, None), (40, 30, None)])
def test_a_large_process_stops_before_the_machine_runs_out(resident, room, reason, monkeypatch):
    monkeypatch.setattr(monitor, "_memory_now", lambda: (0, resident * MIB))
    monkeypatch.setattr(monitor, "_system_room", lambda: [10**12, room * MIB])
    watching = Monitor()
    assert (watching.expired(), watching.reason) == (reason is not None, reason)
    assert watching.spare_memory() < room * MIB
