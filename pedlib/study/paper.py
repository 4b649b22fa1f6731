"""The paper's tables and data as printed in our copy, and a run set beside them."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from IPython.display import display

from pedlib import AuditedDispatch, Optimum, Run, System, audit_table, load_system
from pedlib.audit import judge
from pedlib.dispatch import TOLERANCE
from pedlib.readers.dispatches import PrintedDispatch, read_dispatches
from pedlib.readers.folders import DATA
from pedlib.study import page
from pedlib.tables import Table, at_least, fixed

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


def judged(system: System, number: str, label: str) -> AuditedDispatch:
    """Audit one column of a table, with its misprint mended."""
    return judge(system, corrected(columns(number)[label]), None)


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
        reference = f"a lower bound of {at_least(best.lower_bound)} $/h (the optimum is not proved)"
    if not run.feasible:
        return f"With seed {run.seed}, AIA-MU finds **no feasible dispatch**, against {reference}."
    gap = run.cost - (best.cost if best.optimal else best.lower_bound)
    return (
        f"With seed {run.seed}, AIA-MU ends feasible at **{fixed(run.cost, 4)} $/h**: "
        f"a gap of {fixed(gap, 4)} $/h to {reference}."
    )


def lead(number: str) -> tuple[bool, str]:
    """Say whether the paper's column beats every feasible rival in a table, and by how much."""
    audited = audit_table(load_system(SYSTEMS[number]), table_path(number)).dispatches
    own = next(d for d in audited if d.label == AUTHOR)
    rivals = [d for d in audited if d.feasible and d is not own]
    if not (own.feasible and rivals):
        return own.feasible, "is the only feasible one" if own.feasible else "is not feasible"
    rival = min(rivals, key=lambda d: d.cost)
    saving = rival.cost - own.cost
    if abs(saving) <= rival.rounding + own.rounding:
        return False, f"ties with {rival.label}"
    side = "less" if saving > 0 else "more"
    return saving > 0, f"costs {fixed(abs(saving))} $/h {side} than {rival.label}"


def comparable(number: str, run: Run, settings: tuple[int, int, int]) -> bool:
    """Say whether a run has the system and the settings of one of the paper's tables."""
    return run.system == load_system(SYSTEMS[number]) and settings == SETTINGS


def convergence(run: Run) -> str:
    """Say from which outer iteration the best antibody stays within the tolerance."""
    last = max((k for k, s in enumerate(run.history, 1) if s.violation > TOLERANCE), default=0)
    since = f"stays within the tolerance from iteration {last + 1}"
    if last == len(run.history):
        since = "ends outside the tolerance; the run's answer is its memory cell"
    return f"The best antibody of each outer iteration. Its violation {since}."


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


def show_beside(number: str, run: Run, best: Optimum, settings: tuple[int, int, int]) -> None:
    """Show a table beside our run, with its audit, but only at the paper's own settings."""
    if not comparable(number, run, settings):
        page.say(f"These are not the paper's settings, so Table {number} is not comparable.")
        return
    display(beside(number, run, best))
    page.say("Recomputing each printed column from its own outputs gives:")
    display(audit_table(run.system, table_path(number)))
