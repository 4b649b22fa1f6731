"""Read a table of dispatches as papers print it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from pedlib.errors import InputError, located, log
from pedlib.readers import cells
from pedlib.readers.columns import power_scale
from pedlib.readers.labels import ITEMS, UNIT_KINDS, Labels
from pedlib.readers.sheets import ABSENT, SEARCHED, Sheet, only_table, read_sheets

_CORNER = re.compile(r"(method|label|algorithm|technique|approach|solver|item|unit|generator)s?")
_NO_METHOD = re.compile(r"(pg?i?)?(min|max)(imum)?|(lower|upper)limit|total|sum")
_WANTED = "table of dispatches. Label the outputs P1, P2, … or with the units' names"


@dataclass
class PrintedDispatch:
    """One method's column. Decimals keep the digits that were printed."""

    label: str
    source: str = ""
    outputs: list[Decimal] = field(default_factory=list)
    figures: dict[str, Decimal] = field(default_factory=dict)  # cost, loss, total, reserve, demand


class _Table(NamedTuple):
    """A sheet with the units in rows: their labels start in column `left` and row `top`."""

    sheet: Sheet
    left: int
    top: int


class _Entry(NamedTuple):
    """The cell (i, j), under a `method`, in a row whose `text` stands for `item`."""

    method: tuple[str, int]
    item: tuple[str, int]
    text: str
    i: int
    j: int


def _is_unit(labels: Labels, text: str) -> bool:
    return (labels(text) or ("",))[0] in UNIT_KINDS


def _shifted(place: str) -> InputError:
    return InputError(
        f"{place}: the figures do not match the headings. Put a number or a label that holds the "
        "separator in quotation marks, and write a dash where there is no figure."
    )


def _check_widths(sheet: Sheet, header: int) -> None:
    """Refuse a method's row that is out of step with the headings above it."""
    width = len(sheet.rows[header])
    for i in range(header + 1, len(sheet.rows)):
        row = sheet.rows[i]
        if not any(map(cells.is_number, row)):
            width = len(row) if len(row) > 1 else width
        elif any(map(cells.is_number, row[width:])) or (sheet.spaced and 2 < len(row) < width):
            raise _shifted(sheet.at(i))


def _find(sheet: Sheet, labels: Labels) -> _Table | None:
    reach = range(min(len(sheet.rows), SEARCHED))
    down = [labels.score([sheet.cell(i, j) for i in reach]) for j in range(SEARCHED)]
    across = [labels.score(sheet.rows[i][:SEARCHED]) for i in reach]
    if max(down) == max(across) > 3:
        raise InputError(f"{sheet.place}: rows or columns may be the units. Label them P1, P2, …")
    scores = max(down, across, key=max)
    if max(scores) == 0:
        return None
    left = next(k for k, score in enumerate(scores) if score > max(scores) / 2)
    if scores is across:
        if sheet.separator:
            _check_widths(sheet, left)
        sheet = sheet.flip()
    units = (i for i in range(len(sheet.rows)) if _is_unit(labels, sheet.cell(i, left)))
    return None if (top := next(units, None)) is None else _Table(sheet, left, top)


def _is_aside(row: Sequence[str]) -> bool:
    """Say whether a row holds only units or citations, as a header's second line does."""
    return all(cells.is_measure(t) or re.fullmatch(r"[\[(].*[\])]", t) for t in row if t)


def _header_row(table: _Table, labels: Labels) -> int | None:
    """Find the methods' labels: above the units, or wherever a transposed table names them."""
    sheet, left, top = table
    rows = [
        i
        for i in range(len(sheet.rows) if sheet.flipped else top)
        if any(sheet.rows[i][left + 1 :]) and not labels(sheet.cell(i, left))
    ]
    rows = [i for i in rows if not _is_aside(sheet.rows[i][left + 1 :])] or rows
    named = [i for i in rows if _CORNER.fullmatch(cells.label(sheet.cell(i, left))[0])]
    found = named or [i for i in rows if i < top]
    return found[0 if sheet.flipped else -1] if found else None


def _methods(sheet: Sheet, header: int | None, start: int, end: int) -> list[str]:
    """Return the labels in a block's header, each with any citation that is set below it."""
    if header is None:
        return [""] * (end - start - 1)
    if sheet.spaced and not sheet.flipped and len(sheet.rows[header]) == end - start - 1:
        return sheet.rows[header]  # the corner cell is empty, and so cannot be seen
    names = [sheet.cell(header, j) for j in range(start + 1, end)]
    if header + 1 < len(sheet.rows) and not sheet.cell(header + 1, start):
        below = [sheet.cell(header + 1, j) for j in range(start + 1, end)]
        if _is_aside(below):
            notes = ["" if re.fullmatch(r"\W*mw\W*", text, re.I) else text for text in below]
            return [f"{name} {note}".strip() for name, note in zip(names, notes, strict=True)]
    return names


def _blocks(table: _Table, header: int | None, labels: Labels) -> list[tuple[int, int]]:
    """Return each side-by-side block's column of labels, and the column after its last."""
    sheet, left, top = table
    rows = [row for row in sheet.rows[top:] if len(row) > left and labels(row[left])]
    width = max(k for row in rows for k, text in enumerate(row) if text) + 1
    corner = "" if header is None else cells.label(sheet.cell(header, left))[0]
    starts = [left]
    for j in range(left + 2, width):
        column = (sheet.cell(i, j) for i in range(top, min(top + SEARCHED, len(sheet.rows))))
        worded = any(_is_unit(labels, text) for text in column if not cells.is_number(text))
        if worded or (corner and cells.label(sheet.cell(header or 0, j))[0] == corner):
            starts.append(j)
    return list(zip(starts, [*starts[1:], width], strict=True))


def _keys(methods: Sequence[str]) -> Iterator[tuple[str, int]]:
    """Tell apart methods that share a label."""
    seen: Counter[str] = Counter()
    for text in methods:
        seen[text] += 1
        yield str(text), seen[text]


def _entries(table: _Table, labels: Labels, unused: list[str]) -> Iterator[_Entry]:
    """Yield every cell that has both a method and an item, block by block."""
    sheet, left, _ = table
    header = _header_row(table, labels)
    corner = None if header is None else sheet.cell(header, left)
    if header is not None and not sheet.flipped:
        unused += filter(None, sheet.rows[header][:left])
    first: list[str] = []
    for start, end in _blocks(table, header, labels):
        methods = _methods(sheet, header, start, end)
        methods = methods if any(methods) else (first + methods)[: len(methods)]
        first = first or methods
        for i in range(0 if sheet.flipped or header is None else header + 1, len(sheet.rows)):
            row = [sheet.cell(i, j) for j in range(start + 1, end)]
            text, words = sheet.cell(i, start), [cell for cell in row if cell]
            if not text and not _is_unit(labels, sheet.cell(i, left)):
                text = sheet.cell(i, left)  # one label serves the totals of all blocks
            if i == header or _is_aside(words):
                continue
            if item := labels(text):
                if sheet.spaced and not sheet.flipped and row[-1] is ABSENT:
                    raise _shifted(sheet.at(i))
                for j, method in enumerate(_keys(methods), start + 1):
                    yield _Entry(method, item, text, i, j)
            elif {*words} <= {*methods} or (
                text == corner and not any(map(cells.is_number, words))
            ):
                methods = _methods(sheet, i, start, end)  # again, after a page break
            elif any(map(cells.is_number, words)):
                unused.append(text or sheet.at(i))


def _by_method(
    sheet: Sheet, entries: list[_Entry], labels: Labels
) -> dict[tuple[str, int], dict[int | str, _Entry]]:
    """Return each method's filled cells, by the index of the unit or the name of the total."""
    positions = labels.positions({entry.item[1] for entry in entries if entry.item[0] == "number"})
    methods: dict[tuple[str, int], dict[int | str, _Entry]] = {}
    for entry in entries:
        method, (kind, k), text, i, j = entry
        if kind == "number" and k not in positions:
            count = len(labels.names)
            raise InputError(f"{sheet.at(i)}: {text!r} is not among the system's {count} units.")
        key = k if kind == "name" else positions[k] if kind == "number" else kind
        filled = methods.setdefault(method, {})
        if cells.is_blank(sheet.cell(i, j)):
            continue
        other = filled.setdefault(key, entry)
        if other != entry and (
            kind not in ITEMS or sheet.cell(other.i, other.j) != sheet.cell(i, j)
        ):
            raise InputError(
                f"{sheet.at(i, j)}: {text!r} repeats what {sheet.at(other.i, other.j)} gives. "
                "Delete one, or keep one table to a file."
            )
    return methods


def _dispatch(sheet: Sheet, label: str, filled: dict[int | str, _Entry]) -> PrintedDispatch:
    dispatch, outputs = PrintedDispatch(label), {}
    for key, (_, _, text, i, j) in filled.items():
        if key == "source":
            dispatch.source = sheet.cell(i, j)
            continue
        with located(f"{sheet.at(i, j)} ({text}, {label})"):
            own = key in ITEMS or not re.search(r"[ (][kg]w|\bp\.?u\b", label, re.I)
            scale = power_scale(text if own else label)
            value = cells.number(sheet.cell(i, j), sheet.mark)
        value = value if key == "cost" else value.scaleb(scale.adjusted())
        if isinstance(key, str):
            dispatch.figures[key] = value
        else:
            outputs[key] = value
    dispatch.outputs = [outputs[k] for k in sorted(outputs)]
    return dispatch


def read_dispatches(
    path: Path, names: Sequence[str], decimal: str | None = None
) -> list[PrintedDispatch]:
    """Return each method's dispatch in a file, with the outputs in the order of `names`."""
    labels = Labels(names)
    table = only_table(path, read_sheets(path, decimal), lambda s: _find(s, labels), _WANTED)
    sheet, printed = table.sheet, list[PrintedDispatch]()
    unused: list[str] = []
    methods = _by_method(sheet, list(_entries(table, labels, unused)), labels)
    for (label, _), filled in methods.items():
        figures = [e for e in filled.values() if cells.is_number(sheet.cell(e.i, e.j))]
        missing = [name for k, name in enumerate(names) if k not in filled]
        if figures and missing and not label and any(other for other, _ in methods):
            raise _shifted(sheet.at(figures[0].i, figures[0].j))
        if all(e.item[0] in ITEMS for e in figures) or _NO_METHOD.fullmatch(cells.label(label)[0]):
            unused += [label] if figures else []
        elif missing:
            strange = f" Not understood: {', '.join(map(repr, unused[:5]))}." if unused else ""
            raise InputError(
                f"{sheet.at(figures[0].i, figures[0].j)}: {label or 'this dispatch'!r} has no "
                f"output for unit {missing[0]}, one of the system's {len(names)}. "
                f"Write 0 for a unit that is off.{strange}"
            )
        else:
            printed.append(_dispatch(sheet, label or f"Dispatch {len(printed) + 1}", filled))
    if not printed:
        raise InputError(f"{path}: found no {_WANTED}.")
    if unused:
        log.warning(f"{sheet.place}: not used: {', '.join(map(repr, dict.fromkeys(unused)))}.")
    return printed
