"""Write a system as a folder, which `folders` reads back."""

import csv
import json
from collections import Counter
from pathlib import Path
from typing import Any

from pedlib.dispatch import check_system
from pedlib.errors import InputError
from pedlib.output import PathLike, as_path
from pedlib.readers.folders import SETTINGS
from pedlib.readers.rows import GUARDED
from pedlib.system import System


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if GUARDED.match(value) else value
    if isinstance(value, tuple):
        return " ".join(f"[{low!r}, {high!r}]" for low, high in value)
    return "" if value is None else repr(value)


def _unit_rows(system: System) -> list[list[str]]:
    names = Counter(unit.name for unit in system.units if unit.segments and unit.name)
    if twice := [name for name, count in names.items() if count > 1]:
        raise InputError(f"Two units with segments are named {twice[0]}. A table would join them.")
    table, numbers = [], Counter[int]()
    for row in system.rows():
        position = row.pop("position")
        unit = system.units[position]
        numbers[position] += 1
        labels: dict[str, Any] = {"unit": unit.name}
        if system.has_segments:
            labels["segment"] = numbers[position] if unit.segments else None
        table.append(labels | row)
    return [list(table[0]), *([_cell(value) for value in row.values()] for row in table)]


def save_system(system: System, folder: PathLike) -> None:
    """Write `system` as a new system folder, which `load_system` reads back unchanged."""
    import tempfile  # slow to import, and seldom needed

    check_system(system)
    target = as_path("folder", folder)
    tables: dict[str, Any] = {"units.csv": _unit_rows(system)}
    if (loss := system.loss) is not None:
        tables["loss.csv"] = [*loss.b.tolist(), loss.b0.tolist(), [loss.b00]]
    settings = "".join(
        f"{key} = {json.dumps(getattr(system, key), ensure_ascii=False)}\n" for key in SETTINGS
    )
    try:
        if target.exists() and any(target.iterdir()):
            raise InputError(f"{target} is not empty. Choose a new folder: nothing is overwritten.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            draft = Path(scratch, "system")
            draft.mkdir()
            (draft / "system.toml").write_text(
                settings.replace("\x7f", r"\u007f"), encoding="utf-8"
            )
            for name, rows in tables.items():
                with (draft / name).open("w", encoding="utf-8", newline="") as file:
                    csv.writer(file, lineterminator="\n").writerows(rows)
            if target.is_dir() and not target.is_symlink():
                target.rmdir()  # Windows does not replace a folder, even an empty one
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}).") from None
