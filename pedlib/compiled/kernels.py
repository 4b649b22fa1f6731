"""The decorators of kernels, and the choice between the interpreter and the compiler."""

import math
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from pedlib.compiled.interpreter import OutOfTimeError, interpret, link

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Seconds that it takes, roughly, to compile the exact solver, and to import numba and load it.
COMPILING, LOADING = 10.0, 0.5
# Where numba keeps its cache if it cannot write beside the source: on Linux, macOS and Windows.
USER_CACHES = ("~/.cache/numba", "~/Library/Caches/numba", "~/AppData/Local/numba")
# What has been made `compilable` or `by_reference`, and is not yet known to the compiler.
new_functions: list[Callable[..., Any]] = []
new_references: list[type] = []
_eager: ContextVar[bool] = ContextVar("eager", default=False)


@contextmanager
def at_once() -> Iterator[None]:
    """Compile every kernel that is called inside, however little it has to do."""
    token = _eager.set(True)
    try:
        yield
    finally:
        _eager.reset(token)


def compiler_is_off() -> bool:
    """Say whether the user has switched numba off, so that everything is interpreted."""
    if numba_settings := sys.modules.get("numba.core.config"):
        return bool(getattr(numba_settings, "DISABLE_JIT", False))
    return os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0")


@cache
def _fingerprint(folder: Path) -> int:
    sources = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))


class Kernel(Generic[Arguments, Result]):
    """A function of numbers, arrays and named tuples of them, which numba can compile."""

    spent = 0.0  # seconds for which this process has interpreted kernels

    def __init__(self, source: Callable[Arguments, Result], inline: bool) -> None:
        update_wrapper(self, source)
        self.source, self.inline = source, inline
        self.folder = Path(source.__code__.co_filename).parent
        # numba notices edits only to a function's own file. This name changes with any source
        # that the kernel may call.
        self.cache_name = f"{source.__name__}_{_fingerprint(self.folder):08x}"
        self.entry: Any = None  # numba's dispatcher, once it is wanted
        link(self, source, inline)

    def __reduce__(self) -> str:
        return self.source.__name__

    @cached_property
    def _cached(self) -> bool:
        """Guess whether numba would find the kernel on disk. A wrong guess costs only time."""
        version = f"py{sys.version_info.major}{sys.version_info.minor}"
        index = f"*.{self.cache_name}-*.{version}*.nbi"
        places = [(self.folder / "__pycache__", index)]
        places += [(Path(place), f"*/{index}") for place in USER_CACHES]
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            places = [(Path(chosen), f"*/{index}")]
        for place, pattern in places:
            with suppress(OSError, RuntimeError):  # it is unreadable, or there is no home
                if any(place.expanduser().glob(pattern)):
                    return True
        return False

    @property
    def settled(self) -> bool:
        """Whether calls already run as fast as they ever will."""
        return compiler_is_off() or bool(self.entry and self.entry.overloads)

    def compiled(self, *args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        """Call the kernel compiled, for work that is known to be long."""
        if self.entry is None and not compiler_is_off():
            from pedlib.compiled import compiler

            self.entry = compiler.entry_point(self)
        if compiler_is_off():  # numba's own settings may only now have been read
            return interpret(self.source, args, keywords, math.inf)
        return self.entry(*args, **keywords)

    def __call__(self, *args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not (self.settled or _eager.get()):
            patience = (LOADING if self._cached else COMPILING) - Kernel.spent
            start = time.thread_time()
            try:
                if patience > 0:
                    return interpret(self.source, args, keywords, patience)
            except (OutOfTimeError, ArithmeticError, ValueError):
                pass  # Python raises the last two where compiled code goes on with inf or nan
            finally:
                Kernel.spent += time.thread_time() - start
        return self.compiled(*args, **keywords)


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make `function` a kernel. It may not allocate, or return an array."""
    return Kernel(function, inline=False)


def inlined(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make `function` a kernel that is compiled into its callers: for the innermost loops."""
    return Kernel(function, inline=True)


def pasted(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make `function` a kernel whose very text goes into its callers. It may return a slice."""
    made = inlined(function)
    vars(made).update(py_func=function, targetoptions={"inline": "always"})  # as numba's own have
    return made


def compilable(function: Function) -> Function:
    """Leave `function` plain Python, and let kernels call it or pass it as an argument."""
    new_functions.append(function)
    link(function, function, inline=True)
    return function


def by_reference(named_tuple: type[Result]) -> type[Result]:
    """Have compiled kernels pass a large named tuple by its address. They cannot unpack it."""
    new_references.append(named_tuple)
    return named_tuple
