"""What a printed dispatch may stand for, and the range of each figure computed from it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pedlib.system import Floats, Span, System

SAMPLES = 65  # outputs at which a unit's cost is taken across its rounding interval


class Box(NamedTuple):
    """The lowest and the highest output of each unit."""

    low: Floats
    high: Floats


def half_step(figure: Decimal) -> float:
    """Return half a unit of a figure's last printed digit."""
    return 0.5 * 10.0 ** int(figure.as_tuple().exponent)


def allowances(outputs: Sequence[Decimal]) -> Floats:
    """Return by how much each output of a column may have been rounded.

    Trailing zeros are often dropped, so precision is the column's: its most decimals or its most
    significant digits, whichever is coarser for that output, and one decimal at least.
    """
    decimals = max(-int(output.as_tuple().exponent) for output in outputs)
    digits = max(len(output.as_tuple().digits) for output in outputs)
    places = [min(decimals, digits - 1 - p.adjusted()) if p else decimals for p in outputs]
    return 0.5 * 10.0 ** -np.maximum(places, 1)


def rounding_box(system: System, power: Floats, allowance: Floats) -> Box:
    """Return the outputs that round to `power`, within the limits wherever those allow any."""
    low, high = power - allowance, power + allowance
    inside_low, inside_high = np.maximum(low, system.pmin), np.minimum(high, system.pmax)
    possible = inside_low <= inside_high + 1e-9
    inside_high = np.maximum(inside_low, inside_high)
    return Box(np.where(possible, inside_low, low), np.where(possible, inside_high, high))


def cost_range(system: System, box: Box) -> Span:
    """Return the least and the greatest cost in the box."""
    points = np.linspace(box.low, box.high, SAMPLES)
    # A ripple's minimum is a sharp corner, which a grid would miss.
    period = np.pi / np.where(system.valve_freq == 0, 1, np.abs(system.valve_freq))
    valves = system.pmin + period * np.rint((points - system.pmin) / period)
    costs = system.unit_costs(np.vstack([points, np.clip(valves, box.low, box.high)]))
    return float(costs.min(axis=0).sum()), float(costs.max(axis=0).sum())


def _swing(system: System, box: Box, delivered: bool) -> tuple[Floats, float]:
    """Return the middle of the box, and how far the loss or the delivery can stray from there."""
    middle, radius = (box.low + box.high) / 2, (box.high - box.low) / 2
    slopes = system.delivery_factors(middle) - (not delivered)
    curved = 0.0 if system.loss is None else radius @ np.abs(system.loss.b) @ radius
    return middle, float(np.abs(slopes) @ radius + curved)


def loss_range(system: System, box: Box) -> Span:
    """Return the least and the greatest loss in the box."""
    middle, swing = _swing(system, box, delivered=False)
    loss = float(system.transmission_loss(middle))
    return loss - swing, loss + swing


def imbalance_range(system: System, box: Box) -> Span:
    """Return the least and the greatest imbalance in the box."""
    middle, swing = _swing(system, box, delivered=True)
    imbalance = float(system.imbalance(middle))
    return imbalance - swing, imbalance + swing


def reserve_range(system: System, box: Box) -> Span:
    """Return the least and the greatest reserve in the box."""
    return float(system.unit_reserves(box.high).sum()), float(system.unit_reserves(box.low).sum())
