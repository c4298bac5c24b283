"""Step functions: the load of a resource over time, and the skyline of the boxes in a strip.

Invariant: the edges increase, the first and the one after the last are beyond every value, and so the last step has the
level that the whole profile began with.
"""

import cython
from cython import cfunc, nogil, sizeof
from cython.cimports.cspsolver.local.searching.profiles import p_Profile
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.libc.string import memmove

BEYOND = cython.declare(i64, 2**62)
SEARCH_WORK = cython.declare(i64, 4)
MOVED_PER_WORK = cython.declare(i32, 16)


def flatten(profile: p_Profile, level: i64) -> None:
    profile.edges[0], profile.edges[1], profile.levels[0], profile.count = -BEYOND, BEYOND, level, 1


def step_at(profile: p_Profile, place: i64) -> i32:
    first: i32 = 0
    count = profile.count
    while count > 1:
        half: i32 = count >> 1
        first += half if profile.edges[first + half] <= place else 0
        count -= half
    profile.work += SEARCH_WORK
    return first


def first_gap(profile: p_Profile, start: i64, length: i64, highest: i64) -> i64:
    """The first place from `start` on, from which the level is at most `highest` for that length."""
    edges, levels = profile.edges, profile.levels
    k = first = step_at(profile, start)
    while edges[k] < start + length:
        start = edges[k + 1] if levels[k] > highest else start
        k += 1
    profile.work += (k - first) >> 1
    return start


@cfunc
@nogil
def _shift(profile: p_Profile, source: i32, target: i32) -> cython.void:
    """Move the steps from `source` on."""
    count = profile.count - source
    memmove(profile.edges + target, profile.edges + source, (count + 1) * sizeof(i64))
    memmove(profile.levels + target, profile.levels + source, count * sizeof(i64))
    profile.count = target + count
    profile.work += SEARCH_WORK + count // MOVED_PER_WORK


@cfunc
@nogil
def _split(profile: p_Profile, place: i64) -> i32:
    """The step that starts at the place."""
    k = step_at(profile, place)
    if profile.edges[k] == place:
        return k
    _shift(profile, k + 1, k + 2)
    profile.edges[k + 1], profile.levels[k + 1] = place, profile.levels[k]
    return k + 1


@cfunc
@nogil
def _merge(profile: p_Profile, k: i32) -> cython.void:
    """Drop a step that is level with the one before it."""
    if profile.levels[k] == profile.levels[k - 1]:
        _shift(profile, k + 1, k)


def add_load(profile: p_Profile, start: i64, end: i64, height: i64) -> None:
    first = _split(profile, start)
    after = _split(profile, end)
    for k in range(first, after):
        profile.levels[k] += height
    _merge(profile, after)
    _merge(profile, first)


def set_level(profile: p_Profile, start: i64, end: i64, level: i64) -> None:
    first = _split(profile, start)
    _shift(profile, _split(profile, end), first + 1)
    profile.levels[first] = level
    _merge(profile, first + 1)
    _merge(profile, first)
