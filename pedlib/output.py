"""The paths that a user names, and writing a file so that a failure leaves the old one whole."""

import os
from pathlib import Path
from typing import Any

from pedlib.errors import InputError

PathLike = str | os.PathLike[str]


def as_path(name: str, value: Any) -> Path:
    """Return the argument called `name` as a path."""
    if not isinstance(value, str | os.PathLike) or value == "":
        raise InputError(f"{name} must be a file name, not {value!r}.")
    return Path(os.path.expanduser(value))  # noqa: PTH111  (Path.expanduser can raise)


def check_folder(path: Path) -> None:
    """Refuse a file whose folder is missing, before the work of making its content."""
    if not os.path.isdir(path.parent):  # noqa: PTH112  (Path.is_dir can raise)
        raise InputError(f"{path}: the folder {path.parent} does not exist.")


def write_whole(path: Path, content: bytes) -> None:
    """Put `content` in the place of `path` once all of it is written."""
    draft = path.with_name(f".pedlib-{os.getpid()}.tmp")
    try:
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
