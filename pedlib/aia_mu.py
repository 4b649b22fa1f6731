"""AIA-MU: the immune algorithm as the inner loop of multiplier updating."""

from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from pedlib import mu
from pedlib.aia import empty_population, evolve, rank, weigh
from pedlib.dispatch import Dispatch, check_system, evaluate
from pedlib.errors import InputError, whole
from pedlib.feasibility import check_feasibility
from pedlib.system import Floats, System

MOST_OUTPUTS = 50_000_000  # population × units: about 1 GB
# The kernel hands control back after this many evaluations, so that Ctrl-C is heard at once.
SLICE = 50_000
# Ctrl-C reaches only the main thread. Runs in other threads end when this event of theirs is set.
abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Dispatch):
    """The best dispatch of one run of AIA-MU.

    `evaluations` counts every antibody and clone that was evaluated. `history` holds each outer
    iteration's `cost`, `violation`, `multipliers` and `penalties`. The last two list the balance,
    each unit that has zones, and the reserve, as equation 12 does.
    """

    seed: int
    evaluations: int
    history: list[mu.Iteration]

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return super().to_dict() | {"seed": self.seed, "evaluations": self.evaluations}

    def _remarks(self) -> list[str]:
        return [f"AIA-MU, seed {self.seed}, {self.evaluations:,} evaluations."]


def dispatch_problem(system: System) -> mu.Problem:
    """Return equations 13 to 15. A zone's constraint is the unit's depth inside it."""

    def inequalities(power: Floats) -> Floats:
        lack = system.reserve - system.unit_reserves(power).sum()
        return np.append(system.zone_depths(power)[system.has_zones], lack)

    return mu.Problem(lambda power: system.unit_costs(power).sum(), system.imbalance, inequalities)


def solve_aia_mu(
    system: System,
    seed: int = 0,
    population: int = 5,
    outer: int = 50,
    inner: int = 5000,
    *,
    schedule: mu.Schedule | None = None,
    without: Iterable[str] = (),
) -> Run:
    """Search for the cheapest dispatch with the paper's method, at the paper's settings.

    A run spends ``population × outer × inner`` evaluations and proves nothing: compare it with
    `solve_exact`. More `inner` iterations help most on large or valve-point systems. Fewer than
    about 20 `outer` ones leave the multipliers unsettled. The same `seed` gives the same run.

    For experiments, `schedule` sets the constants of Table I, and `without` switches off any of
    ``pedlib.aia.OPERATORS`` and ``pedlib.aia.ADDITIONS``.

    A system that plainly has no dispatch raises InfeasibleError. If the search merely finds none,
    it returns its least violating point, with `feasible` false.
    """
    check_system(system)
    seed = whole("seed", seed, least=0)
    size = whole("population", population, least=1, most=MOST_OUTPUTS // max(len(system.units), 20))
    budget = size * whole("inner", inner, least=1, most=10**10)
    whole("outer", outer, least=1, most=10**6)
    if not isinstance(schedule, mu.Schedule | None):
        raise InputError(f"schedule must be a pedlib.mu.Schedule, not {schedule!r}.")
    check_feasibility(system)
    antibodies = empty_population(system, size, seed, without)
    state = antibodies.state[0]

    def immune_search(function: mu.Lagrangian, start: Floats) -> Floats:
        until = state["evaluations"] + budget
        weigh(antibodies, function.multipliers, function.penalties)
        rank(antibodies)
        for stop in range(state["evaluations"], until + 1, SLICE):
            evolve(antibodies, min(stop + SLICE, until))
            if (event := abandoned.get()) and event.is_set():
                raise KeyboardInterrupt
        return antibodies.power[state["best"]]

    history = mu.minimize(dispatch_problem(system), immune_search, system.pmin, outer, schedule)
    point = evaluate(system, antibodies.memory if state["memory"] else history[-1].x)
    return Run(**vars(point), seed=seed, evaluations=int(state["evaluations"]), history=history)
