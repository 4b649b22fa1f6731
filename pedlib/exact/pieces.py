"""One unit at a time: its pieces, and its cheapest output at given prices."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pedlib.compiled import (
    Record,
    Records,
    fuel_cost,
    inlined,
    kernel,
    record_type,
    rectified_sine,
    unit_reserve,
)
from pedlib.errors import InputError
from pedlib.system import Unit

# On a piece the cost is a cubic plus part of one arch of the sine, which starts at `valve`, and
# the reserve is linear: each further MW `spends` 0 or 1 MW of it.
PIECE = record_type("low high valve spends")
MOST_VALVE_POINTS = 10_000  # to a unit; a real one has under ten
NEWTON_STEPS = 60


class Terms(NamedTuple):
    """Prices that make a unit minimize ``cost + curvature P² − price P − reserve_price S``."""

    price: float
    curvature: float
    reserve_price: float


def split(unit: Unit, name: str) -> list[tuple[float, float, float, float]]:
    """Cut a unit's regions at its valve points and at the kink of its reserve."""
    cap = 0.0 if unit.zones else math.inf if unit.reserve_max is None else unit.reserve_max
    kink = unit.pmax - cap
    period = math.pi / abs(unit.valve_freq) if unit.valve_amp and unit.valve_freq else math.inf
    if (count := (unit.pmax - unit.pmin) / period) > MOST_VALVE_POINTS:
        raise InputError(
            f"Unit {name}: a valve_freq of {unit.valve_freq:g} gives {count:,.0f} valve points, "
            f"and the exact solver can bound at most {MOST_VALVE_POINTS:,}. Is it in rad/MW?"
        )
    cuts = sorted([kink, *(unit.pmin + k * period for k in range(1, int(count) + 1))])
    pieces = []
    for low, high in unit.regions:
        for a, b in pairwise([low, *(cut for cut in cuts if low < cut < high), high]):
            middle = (a + b) / 2
            valve = unit.pmin + (middle - unit.pmin) // period * period if count >= 1 else unit.pmin
            pieces.append((a, b, valve, float(middle > kink)))
    return pieces


@inlined
def priced(unit: Record, terms: Terms, power: float) -> float:
    """Return what the unit minimizes under `terms`."""
    value = fuel_cost(unit, power) + power * (terms.curvature * power - terms.price)
    return value - terms.reserve_price * unit_reserve(unit, power)


@inlined
def incremental_cost(unit: Record, piece: Record, power: float) -> float:
    """Return the slope of the cost within a piece, in $/MWh."""
    slope = unit.linear + power * (2 * unit.quad + 3 * unit.cubic * power)
    if unit.valve_amp > 0:
        rest = math.pi / 2 - unit.valve_freq * (power - piece.valve)
        slope += unit.valve_amp * unit.valve_freq * math.copysign(rectified_sine(rest), rest)
    return slope


@inlined
def _descend(unit: Record, piece: Record, terms: Terms, start: float, end: float) -> float:
    """Follow Newton's method from `start` to the nearest local minimum before `end`, if any.

    The second derivative is convex on a piece, so there is at most one interior minimum towards
    each end, and the steps from that end approach it without overshooting.
    """
    power, direction = start, math.copysign(1.0, end - start)
    tilt = terms.reserve_price * piece.spends - terms.price
    for _ in range(NEWTON_STEPS):
        slope = incremental_cost(unit, piece, power) + 2 * terms.curvature * power + tilt
        if slope * direction >= 0:
            break
        bend = 2 * (unit.quad + terms.curvature) + 6 * unit.cubic * power
        if unit.valve_amp > 0:
            ripple = rectified_sine(unit.valve_freq * (power - piece.valve))
            bend -= unit.valve_amp * unit.valve_freq * unit.valve_freq * ripple
        if bend * abs(end - power) <= abs(slope):
            return start
        previous, power = power, power - slope / bend
        if abs(power - previous) <= 1e-13 * abs(power):
            break
    return power


@inlined
def _better(
    unit: Record, terms: Terms, power: float, best: tuple[float, float]
) -> tuple[float, float]:
    value = priced(unit, terms, power)
    return (power, value) if value < best[1] else best


@kernel
def respond(
    unit: Record, pieces: Records, low: float, high: float, terms: Terms
) -> tuple[float, float]:
    """Return the best output from `low` to `high` under `terms`, and its priced value."""
    best = low, np.inf
    bend = 2 * (unit.quad + terms.curvature)
    for k in range(len(pieces)):
        piece = pieces[k]
        a, b = max(piece.low, low), min(piece.high, high)
        if a > b:
            continue
        if bend > 0 and unit.cubic == 0 and unit.valve_amp == 0:
            vertex = (terms.price - terms.reserve_price * piece.spends - unit.linear) / bend
            power = min(max(vertex, a), b)
            best = _better(unit, terms, power, best)
            continue
        for start, end in ((a, b), (b, a)):
            best = _better(unit, terms, start, best)
            power = _descend(unit, piece, terms, start, end)
            if power != start:
                best = _better(unit, terms, power, best)
    return best


@kernel
def nearest_allowed(pieces: Records, power: float) -> float:
    """Return the allowed output nearest to `power`."""
    nearest = np.inf
    for k in range(len(pieces)):
        inside = min(max(power, pieces[k].low), pieces[k].high)
        if abs(inside - power) < abs(nearest - power):
            nearest = inside
    return nearest
