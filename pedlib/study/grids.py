"""The study's experiments on AIA-MU: which they are, how a run is scored, and their record.

`make bench` records every cell of both grids. A chapter reads the record, and reruns some
cells to see that it is still true. Whatever the record lacks is run on the spot.
"""

from collections.abc import Iterable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pedlib import aia, bundled_systems, immune, load_system, run_trials
from pedlib.errors import whole
from pedlib.mu import Schedule
from pedlib.study.experiments import recorded
from pedlib.system import Floats

EXAMPLES = ("fan5", "lee15")
# The paper's precision: it prints costs to a cent, and its own dispatch is 0.0002 MW off balance.
CENT, KILOWATT = 0.01, 0.001
MANY, FEW = 100, 20  # seeds in the record

# The readings. Each set of operators differs from the first in one choice.
OPERATOR_SETS: dict[str, dict[str, Any]] = {
    "default operators": {},
    "equal shares of clones": {"cloning": False},
    "all variables mutated": {"all_variables": True},
    "tournament selection": {"tournament": True},
}
STEPS: dict[str, dict[str, Any]] = {
    "fixed 0.1": {"adaptive": False},
    "fixed 0.01": {"adaptive": False, "step": 0.01},
    "fixed 0.001": {"adaptive": False, "step": 0.001},
    "by affinity": {"adaptive": False, "by_affinity": True},
    "adaptive": {},
}
FIRST_PENALTIES = (0.001, 0.01, 1.0)
READINGS = list(product(OPERATOR_SETS, STEPS, FIRST_PENALTIES))

FIXED_PENALTIES = (0.001, 1.0, 1e3, 1e4, 1e6)
POPULATIONS, BUDGETS = (1, 5, 25, 125), (12_500, 50_000, 250_000, 1_250_000)
RENEWALS = ((), ("migration",), ("aging",), ("aging", "migration"))  # what is switched off
# Where migration is tested: a system, and its inner iterations. The last three leave room to gain.
MIGRATION_CASES = (
    ("fan5", 5000),
    ("lee15", 5000),
    ("lee15", 200),
    ("lee15-loss", 5000),
    ("lee15-loss", 500),
)


class Cell(NamedTuple):
    """One experiment: a bundled system, and the settings of its runs."""

    system: str
    variant: str = "paper"
    population: int = 5
    inner: int = 5000
    without: tuple[str, ...] = ()
    operators: str = "default operators"
    step: str = "adaptive"
    penalty: float = immune.SCHEDULE.penalty
    updates: bool = True

    @property
    def key(self) -> str:
        """The system, and each setting that is not the default."""
        changed = [k for k, value in self._field_defaults.items() if getattr(self, k) != value]
        return ", ".join([self.system, *(f"{k}={getattr(self, k)}" for k in changed)])

    def settings(self) -> dict[str, Any]:
        """Return the arguments of `solve_aia_mu`."""
        given = {k: getattr(self, k) for k in ("variant", "population", "inner", "without")}
        if self.variant == "paper":
            given["reading"] = immune.Reading(**OPERATOR_SETS[self.operators], **STEPS[self.step])
            given["schedule"] = Schedule(self.penalty, tolerance=0, updates=self.updates)
        return given


def reading_cell(system: str, operators: str, step: str, penalty: float) -> Cell:
    """Return the cell of one of the `READINGS`."""
    return Cell(system, operators=operators, step=step, penalty=penalty)


def budget_cell(system: str, population: int, evaluations: int) -> Cell:
    """Return the cell in which a population spends that many evaluations."""
    return Cell(system, population=population, inner=evaluations // (50 * population))


def migration_cells(without: tuple[str, ...]) -> list[Cell]:
    """Return the `MIGRATION_CASES`, with one of the `RENEWALS` switched off."""
    return [Cell(name, inner=inner, without=without) for name, inner in MIGRATION_CASES]


def paper_grid() -> dict[Cell, int]:
    """Return every cell of the paper's method, with its number of seeds."""
    few = [Cell(name) for name in bundled_systems()]
    many = [cell for off in RENEWALS for cell in migration_cells(off)]
    for name in EXAMPLES:
        few += [reading_cell(name, *reading) for reading in READINGS]
        few += [budget_cell(name, *size) for size in product(POPULATIONS, BUDGETS)]
        many += [Cell(name, without=(operator,)) for operator in immune.OPERATORS]
        many += [Cell(name, penalty=penalty, updates=False) for penalty in FIXED_PENALTIES]
    return dict.fromkeys(few, FEW) | dict.fromkeys(many, MANY)


def tuned_grid() -> dict[Cell, int]:
    """Return every cell of our extension, with its number of seeds."""
    many = [Cell(name, "tuned") for name in bundled_systems()]
    many += [Cell("vp40", "tuned", inner=inner) for inner in (500, 50)]
    few = []
    for name in ("lee15", "vp40"):
        few += [Cell(name, "tuned", without=(part,)) for part in (*aia.OPERATORS, *aia.ADDITIONS)]
        few.append(Cell(name, "tuned", population=1, inner=25_000))
    return dict.fromkeys(few, FEW) | dict.fromkeys(many, MANY)


class Outcome(NamedTuple):
    """For seeds 0, 1, …: the cost less the optimum in $/h, and the worst violation in MW."""

    gaps: Floats
    misses: Floats

    @property
    def feasible(self) -> int:
        """The number of runs that are feasible to pedlib's own tolerance."""
        return int((self.misses == 0).sum())

    @property
    def distances(self) -> Floats:
        """How far each cost is from the optimum; infinite if a constraint is missed by a kW."""
        return np.where(self.misses <= KILOWATT, np.abs(self.gaps), np.inf)

    @property
    def successes(self) -> int:
        """The number of runs that reach the optimum at the paper's precision."""
        return int((self.distances <= CENT).sum())


@cache
def run(cell: Cell, runs: int) -> Outcome:
    """Run a cell now, on every core."""
    trials = run_trials(load_system(cell.system), runs, -1, progress=False, **cell.settings())
    rows = [(found.cost - trials.optimum, found.worst_violation) for found in trials.runs]
    gaps, misses = np.round(rows, 6).T + 0.0  # adding 0 turns −0 into 0
    return Outcome(gaps, misses)


def outcome(cell: Cell, runs: int) -> Outcome:
    """Return a cell's first `runs` seeds: from the record if it has them, and else live."""
    stored = recorded(f"{cell.variant}_grid")[0].get(cell.key)
    if stored is None or len(stored["gaps"]) < whole("The number of seeds", runs, least=1):
        return run(cell, runs)
    return Outcome(np.array(stored["gaps"][:runs]), np.array(stored["misses"][:runs]))


def successes(cells: Iterable[Cell], runs: int) -> list[int]:
    """Count the successes of each cell."""
    return [outcome(cell, runs).successes for cell in cells]


def recheck(cells: Iterable[Cell], runs: int) -> str:
    """Rerun the cells and fail if the record differs. Return a sentence that says what was done."""
    cells, runs = list(cells), min(runs, FEW)
    for cell in cells:
        # The proven optimum, from which the gaps are taken, may move within its tolerance.
        if not np.allclose(run(cell, runs), outcome(cell, runs), rtol=0, atol=1e-4):
            raise RuntimeError(
                f"The record of {cell.key!r} differs from a run made now. If the code or the data "
                f"has changed, record it again: make bench ONLY={cell.variant}_grid"
            )
    return f"While this page was built, {runs} seeds of {len(cells)} cells were rerun, and agreed."
