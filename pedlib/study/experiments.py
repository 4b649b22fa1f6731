"""Experiments that more than one chapter needs, or that deserve a test."""

import itertools
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from pedlib import InfeasibleError, System, Trials, aia, load_system, run_trials, solve_exact
from pedlib.mu import Schedule
from pedlib.readers.folders import DATA
from pedlib.system import Floats
from pedlib.tables import Table, fixed

PLAIN = {"without": aia.ADDITIONS}  # the paper's five operators and nothing of ours


@cache
def _trials(
    system: System, runs: int, without: frozenset[str], schedule: Schedule, **sizes: int
) -> Trials:
    settings: dict[str, Any] = {"without": without, "schedule": schedule, **sizes}
    return run_trials(system, runs, workers=-1, progress=False, **settings)


def trials(name: str, runs: int, **settings: Any) -> Trials:
    """Run seeds 0, 1, … on a bundled system, on every core. A process does each experiment once."""
    without, schedule = settings.pop("without", ()), settings.pop("schedule", Schedule())
    return _trials(load_system(name), runs, frozenset(without), schedule, **settings)


def median_gap(result: Trials) -> str:
    """Format the median gap, counting a run that is not feasible as the worst."""
    gap = float(np.sort(result.gaps)[len(result.runs) // 2])
    return fixed(gap if gap < np.inf else None)


def shortfall(result: Trials) -> str:
    """Say how near the runs come, whether or not they are feasible."""
    miss = np.median([max((v.amount for v in run.violations), default=0) for run in result.runs])
    excess = np.median([run.cost for run in result.runs]) - result.optimum
    return f"the median run is {fixed(excess)} $/h too dear and {miss:.1g} MW from feasible"


def comparison(
    variants: Mapping[str, Mapping[str, Any]], names: list[str], runs: int, title: str = ""
) -> Table:
    """Run each variant's settings on each system, and count how its runs end."""
    header, rows = ["Variant"], [[variant] for variant in variants]
    for name in names:
        header += [f"{name}: feasible", "succeeded", "median gap"]
        for row, settings in zip(rows, variants.values(), strict=True):
            result = trials(name, runs, **settings)
            row += [str(result.feasible_runs), str(result.successes), median_gap(result)]
    note = f"Runs out of {runs}. Gaps are in $/h; a dash means that the median run is not feasible."
    return Table(header, rows, title, [note])


def cost_or_nan(system: System) -> float:
    """Return the optimum, or NaN if there is no dispatch."""
    return float(sweep(system, np.array([system.demand]))[0, 0])


def sweep(system: System, demands: Floats) -> Floats:
    """Return the optimum and the marginal price at each demand, as two rows; NaN where none is."""
    found = np.full((2, len(demands)), np.nan)
    for k, demand in enumerate(demands):
        with suppress(InfeasibleError):
            best = solve_exact(system.replace(demand=demand))
            found[:, k] = best.cost, best.marginal_price
    return found


def subspace_costs(system: System) -> Floats:
    """Return the least cost in each sub-space of equation 8; NaN where it has no dispatch."""
    choices = [
        [replace(unit, p_prev=low, ramp_down=0, ramp_up=high - low) for low, high in unit.regions]
        for unit in system.units
    ]
    return np.array([cost_or_nan(system.replace(units=u)) for u in itertools.product(*choices)])


def recorded(name: str) -> tuple[Any, str]:
    """Return a benchmark's recorded results, and a sentence on where they were measured."""
    record = json.loads((DATA / "benchmarks" / f"{name}.json").read_text(encoding="utf-8"))
    machine = record["machine"]
    versions = ", ".join(f"{package} {version}" for package, version in machine["versions"].items())
    hardware = f"{machine['cores']} cores, {machine['processor']} ({machine['system']})"
    return record["results"], f"Recorded by `make bench` on {hardware}, with {versions}."
