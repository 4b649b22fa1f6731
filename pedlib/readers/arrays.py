"""Make a table of units of the variables of a script, a .mat file or JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pedlib.errors import InputError
from pedlib.readers.blocks import Block, find_block, kind, known
from pedlib.readers.columns import LEFT_OUT, Naming, option, quoted
from pedlib.readers.headings import LABELS, LETTER, is_harmless, might_matter
from pedlib.readers.sources.figures import is_number
from pedlib.readers.sources.sheets import Sheet
from pedlib.readers.variables import DEMAND, RESERVE, bare, is_loss, leaf, settled, vector
from pedlib.tables import first_few
from pedlib.unit import COST_TERMS

_SQUARE = re.compile(r"\^ ?2|²|quadratic")
_LIMITS = re.compile(r".*(limits?|bounds)")
_WORD = re.compile(r"[^\s,;%#\[\]=:()|]+(?: ?\([^()]*\))?")  # Pmin, or a ($/h)
# The names of Saadat's toolbox, which many courses use.
_SAADAT = {"cost": ["const", "linear", "quad"], "mwlimits": ["pmin", "pmax"]}


class Named(NamedTuple):
    """One column: its heading, what the user calls it, its cells, and their variable."""

    heading: str
    target: str | None
    cells: list[str]
    source: Sheet


def _commented(sheet: Sheet, naming: Naming) -> list[str] | None:
    """Return the headings that a comment gives a matrix, as in % a b c Pmin Pmax."""
    width = len(sheet.rows[0])
    for comment in sheet.caption.splitlines():
        for part in (comment, *re.findall(r"\[([^\[\]]*)\]", comment)):
            words = _WORD.findall(part)
            if len(words) == width and 2 * sum(bool(kind(w, naming)) for w in words) > width:
                return words
    return None


def _named(sheet: Sheet, naming: Naming, saadat: bool) -> list[Named]:
    """Return a variable's columns, if something says what they are."""
    cells, width = vector(sheet), len(sheet.rows[0])
    mine = naming.table in ("", sheet.name, leaf(sheet))
    by_position = mine and width == len(naming.positions) and (naming.table or not is_loss(sheet))
    if not all(map(is_number, sheet.rows[0])) or len({len(row) for row in sheet.rows}) > 1:
        headings = None
    elif by_position and (naming.table or cells is None):
        headings = [f"{leaf(sheet)}({j + 1})" for j in range(width)]
        return list(
            map(
                Named,
                headings,
                naming.positions,
                map(list, zip(*sheet.rows, strict=True)),
                [sheet] * width,
            )
        )
    elif saadat and len(_SAADAT.get(leaf(sheet), ())) == width:
        headings = _SAADAT[leaf(sheet)]
    elif (
        cells is None
        and width == 2
        and _LIMITS.fullmatch(bare(sheet))
        and not is_harmless(leaf(sheet))
    ):
        headings = ["pmin", "pmax"] if "ramp" not in bare(sheet) else None
    else:
        headings = (
            _commented(sheet, naming) if cells is None or not kind(leaf(sheet), naming) else None
        )
    if headings:
        columns = zip(headings, zip(*sheet.rows, strict=True), strict=True)
        return [
            Named(heading, naming.of(heading), list(column), sheet) for heading, column in columns
        ]
    return [] if cells is None else [Named(leaf(sheet), naming.of(leaf(sheet)), cells, sheet)]


def _no_table(path: object, sheets: list[Sheet]) -> InputError:
    matrices = [s for s in sheets if s.rows and vector(s) is None and not is_loss(s)]
    if matrices:
        width = len(matrices[0].rows[0])
        words = ["const", "linear", "quad", "pmin", "pmax", *[LEFT_OUT] * min(width, 60)][:width]
        advice = f"Name the columns of {matrices[0].name} in their true order, with - for one to "
        advice += f"leave out: {quoted(f'{leaf(matrices[0])}:' + ','.join(words))}"
    else:
        names = [leaf(s) for s in sheets if len(vector(s) or ()) > 1][:20]
        advice = (
            f"Say what each list is: {option(dict.fromkeys(names, LEFT_OUT), Naming())}"
            * bool(names)
        )
    return InputError(
        f"{path}: no literal array is known to hold the units' pmax. {advice}".strip()
    )


def _check_comment(column: Named, naming: Naming) -> None:
    """Refuse a list such as c1 if the comment beside it says that it is the quadratic term."""
    said = column.source.caption.lower()
    low = not column.target and re.fullmatch("[abck][01]", column.heading) and vector(column.source)
    if low and _SQUARE.search(said) and not re.search(r"linear|const|\b[abck]2", said):
        raise InputError(
            f"{column.source.place}: a comment calls {column.heading} the quadratic term. Say what "
            f"each list is, starting with {option({column.heading: 'quad'}, naming)}"
        )


def _matters(sheet: Sheet, given: set[str], count: int, naming: Naming) -> bool:
    """Say whether an unused variable may say something of the units that the table does not."""
    name = leaf(sheet)
    field = kind(name, naming)
    if sheet.rows and vector(sheet) is None:  # a matrix
        headed = field not in ("", *given) or _commented(sheet, naming)
        return bool(headed) or (count == len(sheet.rows) and bool(field or might_matter(name)))
    if LETTER.fullmatch(field):  # scripts use letters for everything
        costs = [key for key in given if key in COST_TERMS or LETTER.fullmatch(key)]
        return field in "abcαβγ" and field not in given and len(costs) < 3 and "curve" not in given
    computed_result = not sheet.rows and field in ("reserve_max", "status", "curve", "fuel_price")
    needed = not computed_result and not RESERVE.fullmatch(bare(sheet))
    return needed and field not in ("", *LABELS, *given)


def _check_rest(rest: list[Sheet], block: Block, naming: Naming) -> Iterator[str]:
    """Refuse a variable that may be about the units and is not used; name the others."""
    targets = block.targets or [""] * len(block.headings)
    given = {kind(t or h, naming) for t, h in zip(targets, block.headings, strict=True)}
    count = block.end - block.first
    for sheet in rest:
        if _matters(sheet, given, count, naming) and not is_harmless(leaf(sheet)):
            raise InputError(
                f"{sheet.place}: {sheet.name} may change the answer, and is no plain array with a "
                f"row for each of the {count} units. To leave it out, add "
                f"{option({leaf(sheet): LEFT_OUT}, naming)}"
            )
        if sheet.rows and not DEMAND.fullmatch(bare(sheet)):
            yield sheet.name


def assemble(
    path: object, sheets: list[Sheet], naming: Naming, losses: list[Sheet | None]
) -> Block:
    """Return the variables that have a value for each unit as one table."""
    others = [s for s in sheets if s.name not in {part.name for part in losses if part}]
    filled = [sheet for sheet in others if sheet.rows]
    records = [
        s
        for s in filled
        if len(s.rows) > 1 and not any(map(is_number, s.rows[0])) and known(s.rows[0], naming) > 1
    ]
    records = [s for s in records if naming.table in ("", s.name, leaf(s))]
    if any("pmax" in (kind(heading, naming) for heading in s.rows[0]) for s in records):
        used = [
            settled(s, sheets) for s in records if known(s.rows[0], naming) > 2 or len(records) == 1
        ]
        block = find_block(path, used, replace(naming, table=""))
    else:
        saadat = {*_SAADAT} <= {leaf(sheet) for sheet in filled}
        columns = [column for sheet in filled for column in _named(sheet, naming, saadat)]
        limits = [c for c in columns if kind(c.target or c.heading, Naming()) == "pmax"]
        if not limits:
            raise _no_table(path, filled)
        count = max(len(column.cells) for column in limits)
        columns = [c for c in columns if len(c.cells) == count]
        columns = [c for c in columns if count > 1 or kind(c.target or c.heading, Naming())]
        used, unique = [c.source for c in columns], dict[object, Named]()
        for column in columns:  # a script often copies a column into a variable of its own
            if field := kind(column.target or column.heading, Naming()):
                settled(column.source, sheets)
                _check_comment(column, naming)
            same = (
                column.heading if field in ("", "zones", "low", "high") else (field, *column.cells)
            )
            unique.setdefault(same, column)
        columns = list(unique.values())
        headings = [c.heading for c in columns]
        main = next(c.source for c in limits if len(c.cells) == count)
        lines = main.numbers if len(main.numbers) == count else main.numbers[:1] * count
        rows = [headings, *map(list, zip(*(c.cells for c in columns), strict=True))]
        table = Sheet(main.place, rows, [lines[0], *lines], "", ".")
        targets = tuple(c.target or "" for c in columns)
        block = Block(table, 0, 1, count + 1, headings, [""] * len(columns), targets=targets)
    taken = {sheet.name for sheet in used}
    rest = [s for s in others if s.name not in taken]
    dropped = [s.name for s in rest if naming.of(leaf(s)) == LEFT_OUT]
    rest = [s for s in rest if s.name not in dropped]
    names = list(dict.fromkeys([*dropped, *_check_rest(rest, block, naming)]))
    note = f"variables that are not used: {first_few(names, 40)}."
    return replace(block, notes=(*block.notes, note) if names else block.notes)
