"""The nodes of a circuit, each made with its bounds, and left out where those already say what it would compute."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from cython.cimports.cspsolver.local.circuit import (
    ABSOLUTE,
    BUCKET,
    CLAMP,
    COLLISIONS,
    ELEMENT,
    IS_POSITIVE,
    IS_ZERO,
    LOOK_UP,
    MAXIMUM,
    MINIMUM,
    PRODUCT,
    SPREAD,
    Circuit,
    Form,
)
from cython.cimports.cspsolver.network.bits import i32, i64

from cspsolver.local import tuning
from cspsolver.local.circuit import LARGEST, Unsuitable

FURTHEST_PLACE = 2**29  # A spread holds its first and its last bucket in one word.


def apply(c: Circuit, kind: i32, operands: list, least: Any, most: Any) -> Form:
    """A node of a kind that reads its operands one by one."""
    if max(-least, most) >= LARGEST:
        raise Unsuitable
    return c.form_of(c.add(kind, c.in_order(operands), least, most))


def is_zero(c: Circuit, form: Form) -> Form:
    if form.least > 0 or form.most < 0 or form.least == form.most:
        return c.constant(form.least == 0)
    if form.least == 0 and form.most == 1:
        return c.scaled(form, -1, 1)
    if form.links[0].coefficient < 0:  # So x = y and y = x are one node.
        return is_zero(c, c.scaled(form, -1))
    return c.form_of(c.add(IS_ZERO, form, 0, 1))


def is_positive(c: Circuit, form: Form) -> Form:
    if form.least > 0 or form.most <= 0:
        return c.constant(form.least > 0)
    return form if form.least == 0 and form.most == 1 else c.form_of(c.add(IS_POSITIVE, form, 0, 1))


def truth(c: Circuit, form: Form) -> Form:
    return form if form.least == 0 and form.most == 1 else c.scaled(is_zero(c, form), -1, 1)


def absolute(c: Circuit, form: Form) -> Form:
    return form if form.least >= 0 else c.form_of(c.add(ABSOLUTE, form, 0, max(-form.least, form.most)))


def clamp(c: Circuit, form: Form, least: i64, most: i64) -> Form:
    if least <= form.least and form.most <= most:
        return form
    return c.form_of(c.add(CLAMP, form, min(max(form.least, least), most), max(min(form.most, most), least)))


def product(c: Circuit, one: Form, other: Form) -> Form:
    if not one.count:
        return c.scaled(other, one.constant)
    if not other.count:
        return c.scaled(one, other.constant)
    if one.magnitude * other.magnitude >= LARGEST:
        raise Unsuitable
    corners = [one.least * other.least, one.least * other.most, one.most * other.least, one.most * other.most]
    factors = [one, other] if one.links[0].node <= other.links[0].node else [other, one]
    return apply(c, PRODUCT, factors, min(corners), max(corners))


def division(c: Circuit, kind: i32, dividend: Form, divisor: Form) -> Form:
    """A quotient or a remainder. The divisor is required not to be zero, even in a branch that is not taken."""
    c.require(is_zero(c, divisor), 0, 0)
    return apply(
        c, kind, [dividend, divisor], -max(-dividend.least, dividend.most), max(-dividend.least, dividend.most)
    )


def maximum(c: Circuit, forms: list) -> Form:
    if len(forms) == 1:
        return forms[0]
    return apply(c, MAXIMUM, forms, max([form.least for form in forms]), max([form.most for form in forms]))


def minimum(c: Circuit, forms: list) -> Form:
    if len(forms) == 1:
        return forms[0]
    return apply(c, MINIMUM, forms, min([form.least for form in forms]), min([form.most for form in forms]))


def position(c: Circuit, index: Form, length: i64) -> Form:
    """The index, which is required to be a position in a list of that length; or else the nearest position."""
    c.require(index, 0, length - 1)
    return clamp(c, index, 0, length - 1)


def element(c: Circuit, index: Form, forms: list) -> Form:
    """The form at that index, which is required to be a position."""
    c.require(index, 0, len(forms) - 1)
    if not index.count:
        return forms[min(max(index.constant, 0), len(forms) - 1)]
    least, most = min([form.least for form in forms]), max([form.most for form in forms])
    return apply(c, ELEMENT, [index, *forms], least, most)


def look_up(c: Circuit, first_cell: i32, place: Form, least: i64, most: i64) -> Form:
    """The bounds of `place` must lie within the table, and its cells within the bounds given."""
    return c.form_of(c.add(LOOK_UP, place, least, most, first_cell))


def collisions(c: Circuit, forms: list, counters: int) -> Form:
    """How many of the forms repeat an earlier one, modulo a power of two that is at least `counters`."""
    mask = (1 << (counters - 1).bit_length()) - 1
    if mask > tuning.MOST_COUNTERS:
        raise Unsuitable
    first = c.add_table(np.zeros(mask + 1, dtype=np.int32))
    return c.form_of(c.add_fresh(COLLISIONS, c.in_order(forms, mask), 0, len(forms), first))


def buckets(c: Circuit, places: list, amounts: list, lengths: Sequence[Form] | None = None) -> dict[int, Form]:
    """By place: the sum of the amounts that are there. Each covers as many places as its length, or else one."""
    if lengths is None:
        lengths = [c.constant(1)] * len(places)
    first = min([place.least for place in places])
    end = max([place.most + max(length.most, 1) for place, length in zip(places, lengths)])
    least, most = sum([min(form.least, 0) for form in amounts]), sum([max(form.most, 0) for form in amounts])
    if end - first > tuning.MOST_BUCKETS or max(-first, end) > FURTHEST_PLACE or max(-least, most) >= LARGEST:
        raise Unsuitable
    triples = [c.in_order(list(triple)) for triple in zip(places, lengths, amounts)]
    spreads = c.add_table(np.array([c.count, len(triples)]))
    shift = c.count + len(triples) - first
    for triple in triples:
        c.add_fresh(SPREAD, triple, 0, 0, shift)
    zero = c.constant(0)
    return {place: c.form_of(c.add_fresh(BUCKET, zero, least, most, spreads)) for place in range(first, end)}
