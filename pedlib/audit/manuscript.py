"""Audit a file: one table, or every table of a manuscript that can be read beyond doubt."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from pedlib.audit import recognize
from pedlib.audit.findings import COSTS, judge
from pedlib.audit.note import Audit
from pedlib.audit.review import Review, ReviewedTable
from pedlib.audit.table import Referee
from pedlib.dispatch import check_system
from pedlib.errors import InputError, log, real
from pedlib.output import PathLike, as_path
from pedlib.readers import cells
from pedlib.readers.dispatches import (
    PrintedDispatch,
    count_units,
    holds,
    only_results,
    read_table,
)
from pedlib.readers.folders import bundled, bundled_systems
from pedlib.readers.labels import PERIODS, stated_demands
from pedlib.readers.sources import read_sheets
from pedlib.readers.sources.sheets import Sheet
from pedlib.system import System
from pedlib.tables import printable

NO_RESULTS = "It holds no dispatches or costs."
GIVEN = "the given system"
SHARED_DIGITS = 5  # two tables that print the same cost to so many digits are about one case
LOWEST_COST, HIGHEST_COST = 0.95, 1.1  # times the bound, for a best cost to be about that system
MOST_REASONS = 12  # listed in an error

# The findings that a dispatch gets merely by doing without something.
_EXCUSED = {
    "ramp limits": {"ramp"},
    "prohibited zones": {"zone"},
    "valve points": {"cost"},
    "losses": {"balance", "loss"},
}
_CASE = re.compile(r"\b(case|system|scenario|example)\b|\d[- ]?(unit|gen)", re.I)  # Case 2
_OTHER_PROBLEM = re.compile(r"dynamic|commitment|24[- ]?h|multi-?area|wind|solar|hydro", re.I)
_NO_COSTS = re.compile(r"\b(time|emissions?|iterations?|benchmark|errors?|loss(es)?)\b", re.I)


def _name(system: System) -> str:
    for name, other in bundled(like=system).items():
        if other.replace(demand=system.demand, reserve=system.reserve) == system:
            return name
    return GIVEN


def _reason(error: InputError, sheet: Sheet) -> str:
    text = str(error).removeprefix(sheet.place).lstrip(":, ")
    if text.startswith("found no table"):
        return NO_RESULTS
    return text[:1].upper() + text[1:]


def _with_caption(table: list[PrintedDispatch], caption: str) -> list[PrintedDispatch]:
    """Give the caption's demand to each dispatch that has none of its own."""
    demands = stated_demands(caption)
    if len(demands) > 1 and any("demand" not in printed.figures for printed in table):
        raise InputError("The caption names several demands, and the headings do not say which.")
    return [recognize.at_demand(printed, min(demands)) for printed in table] if demands else table


def _best_costs(table: Sequence[PrintedDispatch]) -> list[float]:
    costs = ([d.figures[key] for key in COSTS if key in d.figures] for d in table)
    return [float(min(figures)) for figures in costs if figures]


class _Reviewer:
    """Checks the tables of one manuscript, against a given system or those that it recognizes."""

    def __init__(
        self, referee: Referee, system: System | None, demand: float | None, reserve: float | None
    ) -> None:
        self.referee, self.system = referee, system
        self.demand = None if demand is None else real("demand", demand, least=0)
        self.reserve = None if reserve is None else real("reserve", reserve, least=0)
        self.names = system.names if system else ("1",)
        self.checked: list[tuple[str, Audit]] = []  # the tables of outputs, with their systems

    def _audit(
        self,
        sheet: Sheet,
        name: str,
        system: System,
        table: list[PrintedDispatch],
        notes: list[str],
    ) -> ReviewedTable:
        for note in notes:
            if note.startswith("Not "):
                log.warning(f"{sheet.place}: {note[0].lower()}{note[1:]}")
        audit = self.referee.audit(system, table, sheet.place)
        audit = replace(audit, notes=[*audit.notes, *notes])
        return ReviewedTable(sheet.page, sheet.caption, name, audit)

    def _unwaived(
        self, system: System, table: list[PrintedDispatch], caption: str
    ) -> recognize.Fit:
        """Set aside each dispatch that breaks a rule which the table says that it does without."""
        kept, reasons = [], []
        for printed in table:
            features = recognize.waived(f"{caption}. {printed.label}", system)
            if features and printed.outputs:
                case = system.replace(demand=float(printed.figures.get("demand", system.demand)))
                kinds = {f.kind for f in judge(case, printed, self.referee.tolerance).findings}
                features = [feature for feature in features if kinds & _EXCUSED[feature]]
            if features:
                reasons.append(
                    f"{printed.label!r} does without {features[0]}, which the system has."
                )
            else:
                kept.append(printed)
        if not kept:
            raise InputError(f"{reasons[0]} Name a SYSTEM without them.")
        return recognize.Fit(kept, [f"Not checked: {reason}" for reason in reasons])

    def outputs(self, sheet: Sheet, alone: bool) -> ReviewedTable:
        """Check a table of dispatches. One that is `alone` in its file is surely the system's."""
        corners = (cells.label(text)[0] for row in sheet.rows[:3] for text in row[:1])
        if not alone and any(PERIODS.fullmatch(corner) for corner in corners):
            raise InputError("It is a schedule over several periods.")
        count = count_units(sheet)
        if not (count or self.system):
            raise InputError(NO_RESULTS)
        if self.system and not alone and count and count != len(self.names):
            raise InputError(f"It has {count} units, and the system has {len(self.names)}.")
        names = self.names if self.system else [str(k + 1) for k in range(count)]
        table, notes = read_table(sheet, names)
        table = _with_caption(table, sheet.caption)
        if self.system:
            name, system = _name(self.system), self.system
        else:
            if not (systems := recognize.candidates(count, self.demand, self.reserve)):
                raise InputError(f"No bundled system has {count} units. Name the SYSTEM.")
            name = recognize.recognize(systems, table, sheet.caption)
            system = systems[name]
            notes.insert(0, _recognized(name))
        table, unfit = (recognize.without_limits if alone else recognize.fit)(system, table)
        table, waived = self._unwaived(system, table, sheet.caption)
        reviewed = self._audit(sheet, name, system, table, notes + unfit + waived)
        if reviewed.audit:
            self.checked.append((name, reviewed.audit))
        return reviewed

    def _owner(
        self, table: list[PrintedDispatch], caption: str, only: bool
    ) -> tuple[str, System, float]:
        """Return the system that a table of costs surely belongs to, with its name and demand."""
        costs = {
            float(cost)
            for printed in table
            if len((cost := printed.figures.get("cost", Decimal(0))).as_tuple().digits)
            >= SHARED_DIGITS
        }
        owners = {
            (name, dispatch.demand): audit.system
            for name, audit in self.checked
            for dispatch in audit.dispatches
            if dispatch.claimed.get("cost") in costs
        }
        if len(owners) == 1:
            ((name, demand), system), *_ = owners.items()
            return name, system, demand
        counts = recognize.unit_counts(caption)
        demands = {printed.figures.get("demand") for printed in table}
        if self.system:
            known = {_name(self.system): self.system}
        else:
            known = {name: audit.system for name, audit in self.checked}
        named = []
        for name, system in known.items():
            described = counts == {len(system.units)} and None not in demands
            same_demand = not counts and demands == {Decimal(repr(system.demand))}
            if described or (self.system and (only or same_demand)):
                named.append((name, system, system.demand))
        if owners or len(named) != 1:
            advice = "Audit it in a file of its own" if self.system else "Name the SYSTEM"
            raise InputError(
                f"It has costs only, and their system and demand are not sure. {advice}."
            )
        return named[0]

    def costs(self, sheet: Sheet, alone: bool, only: bool) -> ReviewedTable:
        """Check a table of costs. `only` says that the manuscript has no other results."""
        table, notes = read_table(sheet, self.names)
        table, caption = _with_caption(table, sheet.caption), sheet.caption
        if _NO_COSTS.search(caption) and "cost" not in f"{caption} {sheet.rows[:3]}".lower():
            raise InputError(NO_RESULTS)
        name, system, demand = self._owner(table, caption, only)
        if (counts := recognize.unit_counts(caption)) - {len(system.units)}:
            other = min(counts - {len(system.units)})
            raise InputError(f"It is about {other} units, and the system has {len(system.units)}.")
        if demand != system.demand:
            table = [recognize.at_demand(printed, Decimal(repr(demand))) for printed in table]
        table, waived = self._unwaived(system, table, caption)
        if not alone:
            text = " ".join(cell for row in sheet.rows for cell in row)
            if _CASE.search(text) or _OTHER_PROBLEM.search(caption):
                raise InputError("It has costs only, which may be for several or other cases.")
            for printed in table:
                case = system.replace(demand=float(printed.figures.get("demand", system.demand)))
                best, _ = self.referee.reference(case)
                bound = best.lower_bound if best else 0.0
                if not all(
                    LOWEST_COST * bound <= c <= HIGHEST_COST * bound for c in _best_costs([printed])
                ):
                    raise InputError(
                        f"The cost of {printed.label!r} is so far from the system's that the "
                        "table seems to be about another."
                    )
        return self._audit(sheet, name, system, table, notes + waived)

    def review(self, sheets: list[Sheet]) -> list[ReviewedTable]:
        """Check the tables of outputs, then those of costs, which may lean on them."""
        done: dict[int, ReviewedTable] = {}
        kinds: dict[int, str] = {}
        for k, sheet in enumerate(sheets):
            try:
                kinds[k] = holds(sheet, self.names)
            except InputError:
                kinds[k] = "outputs"  # reading it gives the reason
        alone = self.system is not None and len(sheets) == 1 and sheets[0].page is None
        only = sum(map(bool, kinds.values())) == 1
        for k in sorted(kinds, key=lambda k: kinds[k] == "costs"):
            sheet = sheets[k]
            try:
                if sheet.doubt and (kinds[k] or not sheet.rows):
                    raise InputError(sheet.doubt)
                if not kinds[k]:
                    raise InputError(NO_RESULTS)
                if kinds[k] == "outputs":
                    done[k] = self.outputs(sheet, alone)
                else:
                    done[k] = self.costs(sheet, alone, only)
            except InputError as error:
                reason = _reason(error, sheet)
                # On a page, figures without a caption may be the marks of a chart's axis.
                if sheet.caption or sheet.page is None or reason != NO_RESULTS:
                    done[k] = ReviewedTable(sheet.page, sheet.caption, reason=reason)
        return [done[k] for k in sorted(done)]


def _recognized(name: str) -> str:
    note = f"The system was recognized as {name}, from its units, their limits and the total."
    family = recognize.family(name)
    others = [n for n in bundled_systems() if n != name and recognize.family(n) == family]
    return f"{note} Other copies of its data exist: {', '.join(others)}." if others else note


def _nothing_checked(path: Path, tables: Sequence[ReviewedTable]) -> InputError:
    if not tables:
        return InputError(f"{path}: found no table of dispatches or costs.")
    if len(tables) == 1 and not tables[0].caption and tables[0].page is None:
        return InputError(f"{path}: the table could not be checked. {tables[0].reason}")
    telling = sorted(tables, key=lambda table: table.reason == NO_RESULTS)
    lines = [f"{table.title.rstrip('.')[:100]}: {table.reason}" for table in telling[:MOST_REASONS]]
    if len(tables) > MOST_REASONS:
        lines.append(f"And {len(tables) - MOST_REASONS} more.")
    return InputError("\n  ".join([f"{path}: no table could be checked.", *map(printable, lines)]))


def audit_manuscript(
    file: PathLike,
    system: System | None = None,
    *,
    demand: float | None = None,
    reserve: float | None = None,
    tolerance: float | None = None,
    decimal: str | None = None,
    time_limit: float | None = 60,
) -> Review:
    """Check every table of dispatches or costs in a PDF, Word, LaTeX, HTML or plain file.

    Without a `system`, each table's is recognized among the bundled ones, and `demand` and
    `reserve` replace that system's. A table that cannot be read or placed beyond doubt is listed
    with the reason, and gives no finding. If no table can be checked, that is an InputError. The
    other arguments are as in `audit_table`.
    """
    if system is not None:
        check_system(system)
    referee, path = Referee(tolerance, time_limit), as_path("file", file)
    reviewer = _Reviewer(referee, system, demand, reserve)
    sheets = read_sheets(path, decimal)
    plain = not any(sheet.caption or sheet.page or sheet.doubt for sheet in sheets)
    if system is not None and plain:
        kinds = [holds(sheet, system.names) for sheet in sheets]
        if (kinds.count("outputs") or kinds.count("costs")) <= 1:
            table, notes = only_results(path, sheets, system.names)
            table, limits = recognize.without_limits(system, table)
            for note in limits:
                log.warning(f"{path}: {note[0].lower()}{note[1:]}")
            audit = referee.audit(system, table, path)
            audit = replace(audit, notes=[*audit.notes, *notes, *limits])
            return Review([ReviewedTable(None, "", _name(system), audit)])
    review = Review(reviewer.review(sheets))
    if not review.audits:
        raise _nothing_checked(path, review.tables)
    return review


def audit_table(
    system: System,
    table: PathLike,
    tolerance: float | None = None,
    *,
    decimal: str | None = None,
    time_limit: float | None = 60,
) -> Audit:
    """Recompute each dispatch in the file `table`, and compare it with the proven optimum.

    A check fails only when the rounding of the printed digits cannot explain the difference.
    `tolerance`, in MW for each output, replaces that allowance. Neither excuses a cost under the
    proven bound. A demand printed with a dispatch replaces the system's. `decimal` is as in
    `load_system`, and `time_limit` as in `solve_exact`. Of a document, all the tables that are
    about the system are taken together; `audit_manuscript` keeps them apart.
    """
    check_system(system)
    review = audit_manuscript(
        as_path("table", table), system, tolerance=tolerance, decimal=decimal, time_limit=time_limit
    )
    return Audit(system, review.dispatches, review.notes)
