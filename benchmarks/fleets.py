"""Seeded random fleets that mix the model's features, and copies of a system."""

from dataclasses import replace

import numpy as np

from pedlib import Loss, System, Unit


def copies(system: System, count: int) -> System:
    """Return `count` copies of a system without losses, serving `count` times the load."""
    units = [replace(unit, name="") for unit in system.units] * count
    return System(units, system.demand * count, system.reserve * count)


def _unit(rng: np.random.Generator, valves: bool) -> Unit:
    pmin = float(rng.integers(-20, 120))
    span = 0.0 if rng.random() < 0.05 else float(rng.integers(30, 350))
    kind = rng.choice(["quadratic", "linear", "cubic", "negative"], p=[0.6, 0.15, 0.15, 0.1])
    unit = Unit(
        pmin,
        pmin + span,
        const=rng.uniform(0, 500),
        linear=rng.uniform(-8, -1) if kind == "negative" else rng.uniform(7, 14),
        quad=0.0 if kind == "linear" else 10 ** rng.uniform(-3.5, -1.8),
        cubic=rng.uniform(-2e-6, 5e-6) if kind == "cubic" else 0.0,
        reserve_max=rng.uniform(5, 80) if rng.random() < 0.6 else None,
    )
    if span and rng.random() < 0.35:
        edges = np.sort(rng.uniform(pmin, pmin + span, 2 * rng.integers(1, 4)))
        unit = replace(unit, zones=list(zip(edges[::2], edges[1::2], strict=True)))
    if valves and rng.random() < 0.5:
        unit = replace(unit, valve_amp=rng.uniform(20, 250), valve_freq=rng.uniform(0.03, 0.09))
    if rng.random() < 0.3:
        low, high = unit.regions[rng.integers(len(unit.regions))]
        up, down = rng.uniform(15, 120, 2)
        unit = replace(unit, p_prev=rng.uniform(low, high), ramp_up=up, ramp_down=down)
    return unit


def _loss(rng: np.random.Generator, n: int, indefinite: bool) -> Loss:
    factors = rng.normal(size=(n, n))
    b = (factors + factors.T) / 2 if indefinite else factors @ factors.T / n
    return Loss(b * 1e-4 * rng.uniform(0.2, 1), rng.normal(size=n) * 1e-3, rng.uniform(0, 0.5))


def random_fleet(seed: int, most: int = 20, *, wild: bool = False) -> System:
    """Return a system of 3 to `most` units that has a dispatch, often with reserve that binds.

    A `wild` one may also have valve points, equal units, an indefinite B, costs that all fall
    with output, and a demand or reserve that cannot be met.
    """
    rng = np.random.default_rng([seed, wild])
    n = int(rng.integers(3, most + 1))
    valves, twins, falling, indefinite, loose = wild & (rng.random(5) < [0.4, 0.3, 0.15, 0.4, 0.25])
    units = [_unit(rng, valves) for _ in range(n)]
    if twins:
        units = [units[k] for k in rng.integers(n // 2 + 1, size=n)]
    if falling:
        units = [replace(unit, linear=-abs(unit.linear)) for unit in units]
    system = System(units, 0, loss=_loss(rng, n, indefinite) if rng.random() < 0.45 else None)

    # Demand and reserve are those of a random dispatch, which is thereby feasible.
    regions = (unit.regions[rng.integers(len(unit.regions))] for unit in units)
    power = np.array([rng.uniform(low, high) for low, high in regions])
    demand, reserve = system.imbalance(power), system.unit_reserves(power).sum()
    if loose:
        demand, reserve = demand * rng.uniform(0.5, 1.6), reserve * rng.uniform(0.8, 1.5)
    return system.replace(demand=max(demand, 0), reserve=reserve * (rng.random() < 0.7))
