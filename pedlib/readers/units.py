"""Read the rows of a table of units."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from pedlib.errors import InputError, located
from pedlib.readers import cells
from pedlib.readers.blocks import Block, known
from pedlib.readers.coefficients import OpenConventionError
from pedlib.readers.columns import LEFT_OUT, Naming, name_columns, option
from pedlib.readers.curves import polynomial
from pedlib.readers.headings import LABELS, Column
from pedlib.readers.segments import Row, join
from pedlib.readers.sources.figures import is_blank, is_number, number, readings
from pedlib.readers.sources.files import check_unit_count
from pedlib.readers.sources.sheets import ABSENT, Merged, Sheet
from pedlib.tables import brief, first_few, fixed
from pedlib.unit import COST_TERMS, Span, Unit

_ESSENTIAL = ("pmin", "pmax", "const", "linear", "quad")
_ZONAL = ("zones", "low", "high")
_NOTE = re.compile(r"[*†‡#%]|(notes?|sources?|table|page|demand|load|reserve|total|sum)\b", re.I)
_UNLIMITED = re.compile(r"\+?(inf(inity)?|∞)|unlimited|no limit", re.I)
# What a spreadsheet would run, or this reader take for a comment, is saved behind an apostrophe.
GUARDED = re.compile(r"'*([=+\-@%]|#(?! ?\d))")
_DIGIT = re.compile(r"[^a-z]{0,3}\d|.*\d.*[-+].*\d", re.I)  # a number, a range or a formula
_UNKNOWN = re.compile(r"n[/.]?a\.?|null|nan", re.I)
_STATES = dict.fromkeys(
    ("1", "1.0", "true", "yes", "y", "on", "online", "in service", "active"), True
)
_STATES |= dict.fromkeys(
    ("0", "0.0", "false", "no", "n", "off", "offline", "out of service"), False
)


class Reading(NamedTuple):
    """What a file gave: units, any demand and reserve, what was left out, and what came from where.

    `losses` are the units' own coefficients, the diagonal of B, if a column gives them.
    """

    units: list[Unit]
    needs: dict[str, float]
    notes: list[str]
    origin: list[str]
    losses: tuple[float, ...] = ()


def _fold(headings: list[str]) -> int:
    """Return the width after which the headings start again, in a table folded side by side."""
    filled = [(k, cells.label(heading)[0]) for k, heading in enumerate(headings) if heading]
    for count in range(3, len(filled) // 2 + 1):
        if all(name == filled[k % count][1] for k, (_, name) in enumerate(filled)):
            return filled[count][0] - filled[0][0]
    return len(headings)


def _zones(sheet: Sheet, row: list[str], columns: list[Column]) -> list[Span]:
    spans: list[Span] = []
    edges: dict[str, dict[str, float]] = {}
    for column in columns:
        text, scale = row[column.position], float(column.scale)
        with located(column.heading):
            if column.field == "zones":
                spans += [(a * scale, b * scale) for a, b in cells.zones(text, sheet.mark)]
            elif not is_blank(text):
                edge = float(number(text, sheet.mark) * column.scale)
                edges.setdefault(column.zone, {})[column.field] = edge
    for zone, pair in edges.items():
        if len(pair) == 1:
            raise InputError(f"zone {zone} has only one edge. Give both, or neither.")
        spans.append((pair["low"], pair["high"]))
    return spans


def _figures(sheet: Sheet, row: list[str], columns: list[Column]) -> dict[str, Decimal]:
    """Return the numbers of a row by their fields, in MW."""
    values: dict[str, Decimal] = {}
    for column in columns:
        text, field = row[column.position], column.field
        if text is ABSENT and field != "zones" and (field in _ESSENTIAL or sheet.spaced):
            raise InputError(
                f"the cells end before {column.heading!r}, so one may be missing further on. "
                "Write 0 or a dash where there is no value."
            )
        if field in _ESSENTIAL and _UNKNOWN.fullmatch(text):
            raise InputError(f"{column.heading}: {text!r} may mean 0 or unknown. Give a number.")
        unlimited = field.startswith(("ramp", "reserve")) and _UNLIMITED.fullmatch(text)
        if field in (*LABELS, *_ZONAL, "status") or _is_empty(text) or unlimited:
            continue
        try:
            if field == "curve":
                values |= polynomial(text, sheet.mark)
            else:
                values[field] = number(text, sheet.mark) * column.scale
        except InputError as error:
            raise InputError(f"{column.heading}: {error}") from None
    return values


def _is_empty(text: str) -> bool:
    return is_blank(text) or text.lower() == "nan"  # as MATLAB and NumPy write a blank


def _unit(
    sheet: Sheet, row: list[str], columns: list[Column], fields: set[str]
) -> tuple[Unit, float]:
    """Return the unit in `row`, less its name, and its own loss coefficient."""
    values = _figures(sheet, row, columns)
    for field in fields & {"pmin", "pmax", "fuel_price"}:
        if field not in values:
            raise InputError(f"{field} is blank. Every unit needs one.")
    if not any(term in values for term in COST_TERMS):
        raise InputError("every cost is blank. Write 0 for a unit that costs nothing.")
    if values.get("valve_amp") and "valve_freq" not in values:
        raise InputError("valve_amp is given, but valve_freq is blank.")
    if "ramp" in values:
        values["ramp_up"] = values["ramp_down"] = values.pop("ramp")
    values.setdefault("pmin", values["pmax"] * values.pop("min_share", 0))
    values["pmax"] *= values.pop("max_share", 1)
    if (price := values.pop("fuel_price", None)) is not None:
        values |= {key: values[key] * price for key in (*COST_TERMS, "valve_amp") if key in values}
    loss, zoned = values.pop("loss", 0), [c for c in columns if c.field in _ZONAL]
    terms: dict[str, Any] = {key: float(value) for key, value in values.items()}
    zones = _zones(sheet, row, [c for c in zoned if not _is_empty(row[c.position])])
    return Unit(**terms, zones=zones), float(loss)


def _is_running(row: list[str], columns: list[Column], naming: Naming) -> bool:
    for column in (column for column in columns if column.field == "status"):
        if (state := _STATES.get(row[column.position].lower())) is None:
            raise InputError(
                f"{column.heading}: {row[column.position]!r} is neither on nor off. If this column "
                f"does not switch units off, add {option({column.heading: LEFT_OUT}, naming)}"
            )
        return state
    return True


def _is_unit(row: list[str], columns: list[Column], above: list[str]) -> bool:
    """Tell a unit's row from a footnote, a page break or a total of the capacities `above`."""
    data = {c.field: row[c.position] for c in columns if c.field not in LABELS}
    filled = [text for text in data.values() if not is_blank(text)]
    figures = sum(map(is_number, filled[:4]))
    opening = next((text for text in row if text), "")
    if re.fullmatch(r"(grand )?totals?\W*|sum\W*|σ|∑", opening, re.I):
        totals = readings(data["pmax"]).values()
        sums = [sum(readings(text).get(mark, 0) for text in above) for mark in ".,"]
        adds_up = any(math.isclose(total, whole) for total in totals for whole in sums)
        return not adds_up and any(data.get(term) for term in (*COST_TERMS, "curve"))
    if _NOTE.match(opening):
        return figures > 2
    return figures > 0 or (len(filled) > 2 and all(len(text.split()) == 1 for text in filled))


def _rows(block: Block, columns: list[Column], width: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row below the headings, cut to `width` cells; a folded table block by block."""
    sheet, repeated = block.sheet, block.sheet.rows[block.header : block.first]
    end = max((k + 1 for k, h in enumerate(block.headings) if h or block.targets), default=width)
    last = max(columns, key=lambda column: column.position)
    for start in range(0, end, width):
        for i in range(block.first, block.end):
            whole = sheet.rows[i]
            if not any(whole[start : start + width]) or whole in repeated:
                continue
            row = [sheet.cell(i, j) for j in range(start, start + width)]
            if not any(map(is_number, row)) and known(row, Naming()) > 2:
                continue  # the headings again, after a page break
            spilt = [text for text in whole[end:] if text] if start + width >= end else []
            if spilt and last.field == "zones" and last.position == end - start - 1:
                # The zones' own commas, semicolons or spaces have cut them up.
                row[last.position] = (sheet.separator or " ").join([row[last.position], *spilt])
            elif any(map(is_number, spilt)) or (
                spilt and repeated and len(whole) > len(repeated[0])
            ):
                row.append(spilt[0])
            yield i, row


def _unguarded(text: str) -> str:
    return str(text[1:] if text[:1] == "'" and GUARDED.match(text) else text)


def _columns(
    block: Block, naming: Naming, constant: str | None
) -> tuple[list[Column], list[str], int]:
    """Return the columns in use, the notes on the others, and the width of one fold."""
    sheet, width = block.sheet, len(block.targets) or _fold(block.headings)
    headings, body = block.headings[:width], sheet.rows[block.first : block.end]
    numeric = {
        j for j in range(width) if any(_DIGIT.match("".join(row[j : j + 1])[:60]) for row in body)
    }
    targets = [t or None for t in block.targets] or list(map(naming.of, headings))
    check_unit_count(sheet.place, len(body) * (len(block.headings) // width))
    with located(sheet.at(block.header)):
        return *name_columns(headings, block.groups, numeric, targets, naming, constant), width


def _read(block: Block, naming: Naming, constant: str | None) -> Reading:
    sheet, (columns, notes, width) = block.sheet, _columns(block, naming, constant)
    fields, capacities = {column.field for column in columns}, list[str]()
    found, units, losses = list[Row](), list[Unit](), list[float]()
    skipped, off, blank, running = list[str](), list[str](), list[str](), True
    for i, row in _rows(block, columns, width):
        filled = [c for c in columns if row[c.position] and not isinstance(row[c.position], Merged)]
        if (units or off) and filled and all(column.field in _ZONAL for column in filled):
            with located(sheet.at(i)):  # further zones of the unit above
                if running:
                    units[-1] = replace(
                        units[-1], zones=[*units[-1].zones, *_zones(sheet, row, filled)]
                    )
            continue
        if not _is_unit(row, columns, capacities):
            skipped.append(f"column {i + 1}" if sheet.flipped else f"row {sheet.numbers[i]}")
            continue
        capacities += [row[c.position] for c in columns if c.field == "pmax"]
        labels = {c.field: row[c.position] for c in columns if c.field in LABELS}
        name = labels.pop("name", "")
        with located(place := sheet.at(i) + (f" (unit {name})" if name else "")):
            if len(row) > width:
                raise InputError(
                    f"{row[width]!r} stands beyond the last heading. If a number or a name holds "
                    "the separator, put it in quotation marks."
                )
            if name.startswith(("#", "%")) and GUARDED.match(name):
                raise InputError("this may be a unit or a comment. Delete the mark or the row.")
            if not (running := _is_running(row, columns, naming)):
                off.append(name or f"number {len(units) + len(off) + 1}")
                continue
            unit, loss = _unit(sheet, row, columns, fields)
        units.append(replace(unit, name=_unguarded(name)) if name else unit)
        losses.append(loss)
        found.append(Row(place, unit, **{key: _unguarded(text) for key, text in labels.items()}))
        empty = (c.heading for c in columns if c.field in COST_TERMS and is_blank(row[c.position]))
        blank += [f"{heading} of unit {name or len(units)}" for heading in empty]
    if not units:
        raise InputError(
            f"{sheet.at(block.header)}: no unit follows these headings, or all are off."
        )
    units = join([row._replace(unit=unit) for row, unit in zip(found, units, strict=True)])
    if any(losses) and len(losses) != len(units):
        raise InputError(f"{sheet.place}: give the losses of units with segments by --loss.")
    if not any(unit.segments for unit in units):
        notes += [f"not used: {c.heading!r}." for c in columns if c.field in LABELS[1:]]
    for words, listed in (
        ("no unit, and not used", skipped),
        ("switched off, and left out", off),
        ("blank, and read as 0", blank),
    ):
        if listed:
            notes.append(f"{words}: {first_few(listed, 10)}.")
    notes = [f"{sheet.place}: {note}" for note in (*block.notes, *notes, *_oddities(units))]
    origin = [
        f"{c.field} from {c.heading!r}" + (f" × {c.scale:f}" if c.scale != 1 else "")
        for c in columns
        if c.heading
    ]
    return Reading(
        units, {}, notes, [f"{sheet.at(block.header)}: {', '.join(origin)}"], tuple(losses)
    )


def _oddities(units: list[Unit]) -> Iterator[str]:
    if twice := [name for name, n in Counter(u.name for u in units).items() if name and n > 1]:
        yield (
            f"several units are named {twice[0]}. Each of them counts. If they are the segments of "
            "one unit, add a column named segment."
        )
    for k, unit in enumerate(units, 1):
        if unit.p_prev is None and (unit.ramp_up, unit.ramp_down) != (None, None):
            yield f"ramps without p_prev, as for unit {unit.name or k}, are not used."
            break


def _both_readings(block: Block, naming: Naming) -> InputError:
    """Show what each meaning of a, b, c makes of the first unit."""
    lines = []
    for constant in "ac":
        unit = _read(block, naming, constant).units[0].curves[0]
        cost = unit.const + unit.pmax * (unit.linear + unit.pmax * unit.quad)
        lines.append(
            f"  --constant {constant}: {brief(unit.const)} + {brief(unit.linear)} P + "
            f"{brief(unit.quad)} P², or {fixed(cost)} $/h at {brief(unit.pmax)} MW"
        )
    return InputError(
        f"{block.sheet.at(block.header)}: nothing says whether a or c is the constant cost. "
        "Choose with --constant (constant= in Python). The first unit would cost:\n"
        + "\n".join(lines)
    )


def read_units(block: Block, naming: Naming, constant: str | None) -> Reading:
    """Return the units of a table."""
    try:
        return _read(block, naming, constant)
    except OpenConventionError:
        raise _both_readings(block, naming) from None
