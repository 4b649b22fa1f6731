"""Read a table of dispatches as papers print it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from pedlib.errors import InputError, located, log
from pedlib.readers import cells
from pedlib.readers.columns import power_scale
from pedlib.readers.sheets import ABSENT, Sheet, only_table, read_sheets

_UNIT = re.compile(
    r"(?:power|output)?(?:of)?(?:p|pg|g|gen|generator|unit|u|pgen|punit|x)?(?:no)?(\d{1,6})"
)
_ITEMS = {
    "cost": r"(total|min|minimum|best|optimal|optimum)?(fuel|generation|operating|production)?costs?"
    r"|costtotal|t?fc|tg?c|f|ft|ct|ftotal|objective",
    "loss": r"(total)?(p|power|transmission|line|network|system)*loss(es)?(pl|ploss)?|pl|tl",
    "reserve": r"(total|sum)?(spinning)?reserves?(sum)?|sumsi?|sr",
    "demand": r"(total|power|system)*(load|demand)+(pd)?|pd|pload",
    "total": r"(total|sum)(of)?(power|output|outputs|generation|generated|gen|p|pi|pg|pgi)*"
    r"|tp|tg|pt|ptotal|(power|generation|output)total",
    "source": r"source|reference|ref|citation|paper",
}
_LIMITS = re.compile(r"(pg?i?)?(min|max)(imum)?|(lower|upper)limit")


@dataclass
class PrintedDispatch:
    """One method's column. Decimals keep the digits that were printed."""

    label: str
    source: str = ""
    outputs: list[Decimal] = field(default_factory=list)
    figures: dict[str, Decimal] = field(default_factory=dict)  # cost, loss, total, reserve, demand


class _Labels:
    """Tells what a row's label stands for: ``("name", k)``, ``("number", k)`` or an item."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.exact = {name: k for k, name in enumerate(names) if not name.isdigit()}
        bare = Counter(cells.label(name)[0] for name in names)
        self.bare = {
            key: k
            for name, k in self.exact.items()
            if bare[key := cells.label(name)[0]] == 1 and key
        }

    def __call__(self, text: str) -> tuple[str, int] | None:
        if text in self.exact:
            return "name", self.exact[text]
        if not text or (cells.is_number(text) and not re.fullmatch(r"#?\d+\.?", text)):
            return None
        name, measure = cells.label(text)
        if name in self.bare and not name.isdigit():
            return "name", self.bare[name]
        if found := _UNIT.fullmatch(name):
            return "number", int(found[1])
        if name.startswith("p") and name[1:] in self.bare:
            return "name", self.bare[name[1:]]
        item = next((key for key, words in _ITEMS.items() if re.fullmatch(words, name)), None)
        if item == "total" and re.search(r"[$€£₹]|usd|eur|rs", measure):
            item = "cost"
        return (item, 0) if item else None

    def score(self, line: Sequence[str]) -> int:
        """Count the labels in a row or column. Bare numbers count only while they count up."""
        units, items, last = 0, 0, None
        for text in line:
            if text.isdecimal() and len(text) < 7:
                follows = text in ("1", self.names[0]) if last is None else int(text) == last + 1
                last = int(text) if follows else last
                units += follows
            elif not cells.is_number(text) and (found := self(text)):
                units += 2 * (found[0] in ("name", "number"))
                items += found[0] in _ITEMS
        return units and units + items

    def positions(self, numbers: set[int]) -> dict[int, int]:
        """Map the numbers of P1, P2, … to units: by the numbers in their names, else in order."""
        found = [_UNIT.fullmatch(cells.label(name)[0]) for name in self.names]
        named = {int(match[1]): k for k, match in enumerate(found) if match}
        if len(named) == len(self.names) and numbers <= named.keys():
            return named
        first = 0 if 0 in numbers and len(self.names) not in numbers else 1
        return {k + first: k for k in range(len(self.names))}


def _find(sheet: Sheet, labels: _Labels) -> tuple[Sheet, int] | None:
    """Return the sheet with the units in rows, and the first column of their labels."""
    reach = range(min(len(sheet.rows), 60))
    down = [labels.score([sheet.cell(i, j) for i in reach]) for j in range(60)]
    across = [labels.score(sheet.rows[i][:60]) for i in reach]
    if max(down) == max(across) > 2:
        raise InputError(f"{sheet.place}: rows or columns may be the units. Label them P1, P2, …")
    scores = max(down, across, key=max)
    if max(scores) == 0:
        return None
    first = next(k for k, score in enumerate(scores) if score > max(scores) / 2)
    if scores is down:
        return sheet, first
    _check_widths(sheet, first)
    return sheet.flip(), first


def _check_widths(sheet: Sheet, header: int) -> None:
    """Refuse rows with figures beyond the headings: their cells have shifted."""
    width = max(
        len(row)
        for row in sheet.rows[header:]
        if sum(map(cells.is_number, row)) < 2 or row is sheet.rows[header]
    )
    for i in range(header + 1, len(sheet.rows)):
        if sheet.separator and any(map(cells.is_number, sheet.rows[i][width:])):
            raise _too_long(sheet, i)


def _too_long(sheet: Sheet, i: int) -> InputError:
    return InputError(
        f"{sheet.at(i)}: there are more figures than headings. Put numbers that hold the "
        "separator in quotation marks, and give each method a heading."
    )


def _header(sheet: Sheet, top: int, start: int, end: int) -> list[str]:
    """Return the methods' labels from the rows above `top`, with citations set below them."""
    parts: list[list[str]] = []
    for i in range(top - 1, -1, -1):
        row = [sheet.cell(i, j) for j in range(start + 1, end)]
        words = [text for text in row if text]
        if words and not all(map(cells.is_measure, words)):
            parts.insert(0, row)
            if not all(re.fullmatch(r"[\[(].*[\])]", text) for text in words):
                break
    if sheet.spaced and parts and parts[0][-1] is ABSENT and sheet.rows[i][start:]:
        shifted = sheet.rows[i][start:]  # the corner cell is empty, and so cannot be seen
        if len(shifted) == end - start - 1:
            return shifted
    return [" ".join(filter(None, column)) for column in zip(*parts, strict=True)] or [""] * (
        end - start - 1
    )


def _blocks(sheet: Sheet, first: int, top: int, labels: _Labels) -> list[tuple[int, int]]:
    """Return each side-by-side block's column of labels, and the column after its last."""
    rows = [row for row in sheet.rows[top:] if len(row) > first and labels(row[first])]
    width = max(k for row in rows for k, text in enumerate(row) if text) + 1
    corner = cells.label(sheet.cell(top - 1, first))[0] if top else ""
    starts = [first]
    for j in range(first + 2, width):
        column = [sheet.cell(i, j) for i in range(top, min(top + 60, len(sheet.rows)))]
        worded = any(
            (labels(text) or ("",))[0] in ("name", "number")
            for text in column
            if not cells.is_number(text)
        )
        if worded or (corner and cells.label(sheet.cell(top - 1, j))[0] == corner):
            starts.append(j)
    return list(zip(starts, [*starts[1:], width], strict=True))


Entry = tuple[tuple[str, int], tuple[str, int], str, int, int]  # method, item, label, row, column


def _keys(header: Sequence[str]) -> list[tuple[str, int]]:
    """Tell apart methods that share a label."""
    seen: Counter[str] = Counter()
    keys = []
    for text in header:
        seen[text] += 1
        keys.append((str(text), seen[text]))
    return keys


def _entries(sheet: Sheet, first: int, labels: _Labels, unused: list[str]) -> Iterator[Entry]:
    """Yield every cell that has both a method and an item, block by block."""
    top = next(i for i in range(len(sheet.rows)) if _is_item(sheet, i, first, labels))
    corner = sheet.cell(top - 1, first) if top else None
    known: list[str] = []
    for start, end in _blocks(sheet, first, top, labels):
        header = _header(sheet, top, start, end)
        header = header if any(header) or not known else (known + header)[: len(header)]
        spelling = {cells.label(text): text for text in known}
        header = [
            spelling.get(cells.label(text), text) if text not in known else text for text in header
        ]
        known = known or header
        for i in range(top, len(sheet.rows)):
            row = [sheet.cell(i, j) for j in range(start + 1, end)]
            text = sheet.cell(i, start)
            item = labels(text)
            if not text and (shared := labels(sheet.cell(i, first))) and shared[0] in _ITEMS:
                text, item = sheet.cell(i, first), shared  # one label for the totals of all blocks
            words = [cell for cell in row if cell]
            if item:
                _check_row(sheet, i, header, row)
                for j, key in enumerate(_keys(header), start + 1):
                    yield key, item, text, i, j
            elif not words or all(map(cells.is_measure, words)):
                continue
            elif {*words} <= {*header} or (text == corner and not any(map(cells.is_number, words))):
                if any(map(str.isalpha, "".join(words))) and not words[0].startswith(("[", "(")):
                    header = _header(sheet, i + 1, start, end)  # again, after a page break
            elif any(map(cells.is_number, words)):
                unused.append(text or sheet.at(i))


def _is_item(sheet: Sheet, i: int, first: int, labels: _Labels) -> bool:
    found = labels(sheet.cell(i, first))
    figures = any(map(cells.is_number, sheet.rows[i][first + 1 :]))
    return bool(
        found and (figures or found[0] in ("name", "number") or (found[0] == "source" and i))
    )


def _check_row(sheet: Sheet, i: int, header: list[str], row: list[str]) -> None:
    if sheet.flipped or not sheet.separator or not any(header):
        return
    if any(
        cells.is_number(text) and name is ABSENT for name, text in zip(header, row, strict=True)
    ):
        raise _too_long(sheet, i)
    if sheet.spaced and any(row) and any(text is ABSENT for text in row):
        raise InputError(
            f"{sheet.at(i)}: there are fewer figures than methods, and spaces do not show which "
            "is missing. Write a dash in its place."
        )


def _collect(
    sheet: Sheet, entries: list[Entry], labels: _Labels
) -> dict[tuple[str, int], dict[int | str, tuple[str, int, int]]]:
    """Return, for each method, the label and place of each unit's output and of each item."""
    positions = labels.positions({item[1] for _, item, *_ in entries if item[0] == "number"})
    methods: dict[tuple[str, int], dict[int | str, tuple[str, int, int]]] = {}
    for method, (kind, k), text, i, j in entries:
        if kind == "number" and k not in positions:
            count = len(labels.names)
            raise InputError(f"{sheet.at(i)}: {text!r} is not among the system's {count} units.")
        key = k if kind == "name" else positions[k] if kind == "number" else kind
        places = methods.setdefault(method, {})
        if cells.is_blank(sheet.cell(i, j)):
            continue
        _, i0, j0 = places.setdefault(key, (text, i, j))
        if (i0, j0) != (i, j) and (kind not in _ITEMS or sheet.cell(i0, j0) != sheet.cell(i, j)):
            raise InputError(
                f"{sheet.at(i, j)}: {text!r} repeats what {sheet.at(i0, j0)} gives. "
                "Delete one, or keep one table to a file."
            )
    return methods


def read_dispatches(
    path: Path, names: Sequence[str], decimal: str | None = None
) -> list[PrintedDispatch]:
    """Return each method's dispatch in a file, with the outputs in the order of `names`."""
    labels = _Labels(names)
    wanted = "table of dispatches. Label the outputs P1, P2, … or with the units' names"
    sheet, first = only_table(path, read_sheets(path, decimal), lambda s: _find(s, labels), wanted)
    if not any(_is_item(sheet, i, first, labels) for i in range(len(sheet.rows))):
        raise InputError(f"{path}: found no {wanted}.")
    unused: list[str] = []
    entries = list(_entries(sheet, first, labels, unused))
    printed = []
    for (label, _), places in _collect(sheet, entries, labels).items():
        outputs = [sheet.cell(i, j) for key, (_, i, j) in places.items() if key not in _ITEMS]
        if not any(map(cells.is_number, outputs)) or _LIMITS.fullmatch(cells.label(label)[0]):
            unused += [label] if label and places else []
            continue
        dispatch = PrintedDispatch(label or f"Dispatch {len(printed) + 1}")
        values = {}
        for key, (text, i, j) in places.items():
            if key == "source":
                dispatch.source = sheet.cell(i, j)
                continue
            with located(f"{sheet.at(i, j)} ({text}, {dispatch.label})"):
                scale = power_scale(text)
                if key not in _ITEMS and scale == 1 and re.search(r"[kg]w|p\.?u\b", label, re.I):
                    scale = power_scale(label)
                value = cells.number(sheet.cell(i, j), sheet.mark)
                values[key] = value if key == "cost" else value.scaleb(scale.adjusted())
        for k, name in enumerate(names):
            if k not in values:
                _, i, j = next(iter(places.values()))
                raise InputError(
                    f"{sheet.at(i, j)}: {dispatch.label!r} has no output for unit {name}, one of "
                    f"the system's {len(names)}. Write 0 for a unit that is off."
                    + f" Not understood: {', '.join(map(repr, unused[:5]))}."
                    * bool(unused)
                )
        dispatch.outputs = [values.pop(k) for k in range(len(names))]
        dispatch.figures = {str(key): value for key, value in values.items()}
        printed.append(dispatch)
    if not printed:
        raise InputError(f"{sheet.place}: the table has labels for the units, but no outputs.")
    if unused:
        log.warning(f"{sheet.place}: not used: {', '.join(map(repr, dict.fromkeys(unused)))}.")
    return printed
