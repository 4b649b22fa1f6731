"""The paper's tables and data as printed in our copy, and a run set beside them."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from pedlib import Optimum, Run, System, load_system
from pedlib.readers.dispatches import PrintedDispatch, read_dispatches
from pedlib.readers.folders import DATA
from pedlib.tables import Table, fixed

SYSTEMS = {"II": "fan5", "III": "lee15", "IV": "lee15"}
SETTINGS = (5, 50, 5000)  # population, outer and inner iterations
SUBSPACES = {"fan5": 27, "lee15": 192}
AUTHOR = "AIA-MU"  # the label of the paper's own column


def table_path(number: str) -> Path:
    """Return the file of Table II, III or IV."""
    return DATA / "chiang2013" / f"table{list(SYSTEMS).index(number) + 2}.csv"


def columns(number: str) -> dict[str, PrintedDispatch]:
    """Return a table's dispatches as printed, by their labels."""
    names = load_system(SYSTEMS[number]).names
    return {column.label: column for column in read_dispatches(table_path(number), names)}


def corrected(column: PrintedDispatch) -> PrintedDispatch:
    """Return a column with its known misprint mended: VSHDE's P6, for which only 460 MW adds up."""
    if not column.label.startswith("VSHDE"):
        return column
    return replace(column, outputs=[*column.outputs[:5], Decimal("460.00"), *column.outputs[6:]])


def as_printed(name: str) -> System:
    """Return an example with the misprint of equation 11 or 15 put back."""
    system = load_system(name)
    if name == "fan5":
        return system.replace(units=[replace(unit, quad=0.01) for unit in system.units])
    first, second, *rest = system.units
    zones = [(low, 325 if high == 335 else high) for low, high in second.zones]
    return system.replace(units=[first, replace(second, zones=zones), *rest])


def outcome(run: Run, best: Optimum) -> str:
    """Say in one sentence how a run stands to the exact solver's answer."""
    reference = f"the proven optimum of {fixed(best.cost, 4)} $/h"
    if not best.optimal:
        reference = f"a lower bound of {fixed(best.lower_bound, 4)} $/h (the optimum is not proved)"
    if not run.feasible:
        return f"With seed {run.seed}, AIA-MU finds **no feasible dispatch**, against {reference}."
    gap = run.cost - (best.cost if best.optimal else best.lower_bound)
    return (
        f"With seed {run.seed}, AIA-MU ends feasible at **{fixed(run.cost, 4)} $/h**: "
        f"a gap of {fixed(gap, 4)} $/h to {reference}."
    )


def beside(number: str, run: Run, best: Optimum) -> Table:
    """Return a printed table with our run and the optimum as two more columns."""
    printed = columns(number)
    rows = [
        [name, *(f"{c.outputs[k]:f}" for c in printed.values()), *map(fixed, (ours, exact))]
        for k, (name, ours, exact) in enumerate(
            zip(run.system.names, run.power, best.power, strict=True)
        )
    ]
    claims = (f"{column.figures['cost']:,f}" for column in printed.values())
    rows.append(["Cost ($/h)", *claims, fixed(run.cost, 4), fixed(best.cost, 4)])
    title = f"Table {number} as printed, beside our run and the optimum (MW)"
    return Table(["Unit", *printed, "Our run", "Optimum"], rows, title)
