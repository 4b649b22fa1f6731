"""Run a kernel as plain Python, without importing numba."""

import threading
import time
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from pedlib.compiled.records import plain, write_back

CALLS_PER_LOOK = 100  # at the clock, which is slow to read


class OutOfTimeError(Exception):
    """The kernel has run for as long as it was allowed to."""


class _Clock(threading.local):
    """A thread's allowance of processor time, which other work on the machine does not use up."""

    deadline, calls = 0.0, 0


_clock = _Clock()


def _watched(function: Callable[..., Any]) -> Callable[..., Any]:
    def watched(*args: Any) -> Any:
        _clock.calls += 1
        if _clock.calls % CALLS_PER_LOOK == 0 and time.thread_time() > _clock.deadline:
            raise OutOfTimeError
        return function(*args)

    return watched


@cache
def _linked(function: Any) -> Callable[..., Any]:
    """Return a copy of `function` that calls the sources of other kernels directly."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        callee = names.get(name)
        if hasattr(callee, "source"):
            linked = _linked(callee.source)
            names[name] = linked if callee.inline else _watched(linked)
    return FunctionType(function.__code__, names)


def interpret(
    function: Callable[..., Any], args: tuple[Any, ...], keywords: dict[str, Any], seconds: float
) -> Any:
    """Call a kernel's source on plain copies of its arrays, and write the changes back.

    After `seconds` it raises OutOfTimeError. Any error leaves the arrays as they were.
    """
    _clock.deadline = time.thread_time() + seconds
    originals = args, tuple(keywords.values())
    copies = plain(originals)
    with np.errstate(all="ignore"):  # as in compiled code, integers wrap and floats overflow
        result = _linked(function)(*copies[0], **dict(zip(keywords, copies[1], strict=True)))
    write_back(copies, originals)
    return result
