"""The data of kernels: arrays of records, and their copies as plain Python objects."""

from collections.abc import Callable
from dataclasses import make_dataclass
from functools import cache
from itertools import starmap
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any  # one element of a structured array; a kernel reads its fields as attributes
Records = NDArray[Any]
Ints = NDArray[np.int64]


def record_type(floats: str, ints: str = "", indices: str = "") -> np.dtype[Any]:
    """Return a structured type with the given space-separated fields.

    `indices` are unsigned, which spares each use the test for a negative index.
    """
    kinds = ((floats, "f8"), (ints, "i8"), (indices, "u4"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


class _Rows:
    """Lists of lists that are indexed as an array is: ``rows[i]``, or ``rows[i, j]``."""

    def __init__(self, array: NDArray[Any]) -> None:
        self.shape, self.rows = array.shape, [plain(row) for row in array]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is not tuple:
            return self.rows[index]
        return self.rows[index[0]][index[1] if len(index) == 2 else index[1:]]

    def __setitem__(self, index: tuple[int, ...], value: Any) -> None:
        self.rows[index[0]][index[1] if len(index) == 2 else index[1:]] = value


@cache
def _class_with(fields: tuple[str, ...]) -> Callable[..., Record]:
    return make_dataclass("Record", fields, slots=True, eq=False, repr=False)


def plain(value: Any) -> Any:
    """Copy arrays, and tuples of them, to lists of simple objects: Python reads those fastest."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(plain, value))
    if not isinstance(value, np.ndarray | np.generic):
        return value
    if isinstance(value, np.ndarray) and value.ndim > 1:
        return _Rows(value)
    if value.dtype.names is None:
        return value.tolist()
    records = list(starmap(_class_with(value.dtype.names), value.reshape(-1).tolist()))
    return records if value.ndim else records[0]


def write_back(copy: Any, original: Any) -> None:
    """Put what `plain` returned, with any changes, into the arrays that it came from."""
    if isinstance(original, tuple) or isinstance(copy, _Rows):
        for k, part in enumerate(original):
            write_back(copy[k], part)
    elif isinstance(original, np.ndarray) and original.flags.writeable:
        names = original.dtype.names
        original[:] = list(map(attrgetter(*names), copy)) if names else copy
