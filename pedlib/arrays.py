"""Arrays that cannot be changed, and the segments of all units as such arrays."""

import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pedlib.unit import CURVE_TERMS, Unit

Floats = NDArray[np.float64]


def frozen(values: ArrayLike, dtype: type = float) -> NDArray[Any]:
    """Return a read-only copy."""
    array: NDArray[Any] = np.array(values, dtype=dtype)
    array.setflags(write=False)
    return array


class Curves(NamedTuple):
    """Every segment of a system: a row for each unit's first one, second one, and so on.

    A unit with fewer repeats its last. `low` and `high` say where a segment applies: the outer
    ones reach on beyond the limits, so that any printed output has a cost.
    """

    low: Floats
    high: Floats
    pmin: Floats
    const: Floats
    linear: Floats
    quad: Floats
    cubic: Floats
    valve_amp: Floats
    valve_freq: Floats


def gather_curves(units: Sequence[Unit]) -> Curves:
    """Return every unit's `curves`, as arrays."""
    terms = attrgetter("pmin", "pmax", "pmin", *CURVE_TERMS)
    most = max(len(unit.curves) for unit in units)
    table = np.empty((most, len(units), len(Curves._fields)))
    for k, unit in enumerate(units):
        rows = np.array([terms(curve) for curve in unit.curves])
        rows[0, 0], rows[-1, 1] = -math.inf, math.inf
        table[:, k] = rows[-1]
        table[: len(rows), k] = rows
    return Curves(*frozen(table).transpose(2, 0, 1))
