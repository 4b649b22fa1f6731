"""Compile a kernel with numba, and keep it on disk."""

import logging
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.core import caching, codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import register_jitable, typeof_impl

from pedlib.compiled import references
from pedlib.compiled.kernels import Kernel, new_functions, new_references

# Kernels never allocate, which lets us turn off reference counting (`_nrt`): it would otherwise
# cost more than the arithmetic whenever a tuple of arrays is passed. There is no `fastmath`:
# results must not depend on the processor, or on the tier.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
COMPILING = "Compiling for this machine, which can take half a minute."
NO_CACHE = (
    "No cache can be written, so later runs will compile again. "
    "Set NUMBA_CACHE_DIR to a folder that you can write to."
)


@cache
def _say_once(notice: str) -> None:
    logging.getLogger("pedlib.compiling").warning(notice)


class _Cache(caching.FunctionCache):
    """numba's cache, made to survive damaged files and a full disk."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method first imports all of the compiler, and SciPy. Cached code needs only
        # the runtime.
        rtsys.initialize(context)
        try:
            found = self._load_overload(signature, context)
            # Two processes that save at once can leave one's code under the other's types.
            sound = found is None or found.signature.args == tuple(signature)
        except Exception:  # a damaged pickle can raise anything
            sound = False
        if not sound:
            found = None
            self._write(self.flush)
        if found is None:
            _say_once(f"{COMPILING} Later runs reuse the result if it can be saved.")
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        self._write(super().save_overload, signature, result)

    def _write(self, action: Any, *args: Any) -> None:
        try:
            action(*args)
        except OSError:
            self.disable()
            _say_once(NO_CACHE)


class _NoCache(caching.NullCache):
    """Stands in where numba finds no folder to write to."""

    def load_overload(self, signature: Any, context: Any) -> None:
        _say_once(COMPILING)
        _say_once(NO_CACHE)


class _Draft(codegen.JITCodeLibrary):
    """Code that only other kernels use, so that it need not be optimized or run on its own.

    numba would finish every kernel, and then finish it again inside each of its callers.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what callers link in
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),  # LLVM makes no machine code of it
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class _DraftCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Draft(self.state.targetctx.codegen(), self.state.func_id.func_name)
        return super().define_pipelines()


@cache
def _callee(kernel: Kernel[..., Any]) -> Any:
    """Return a kernel as other kernels call it. An entry for Python would double its cost."""
    options: Any = {"forceinline": kernel.inline, "no_cpython_wrapper": True}
    return numba.njit(**OPTIONS, **options, pipeline_class=_DraftCompiler)(kernel.source)


@typeof_impl.register(Kernel)
def _type_of(kernel: Kernel[..., Any], context: Any) -> Any:
    return numba.typeof(_callee(kernel))


@global_compiler_lock  # so that threads share one
@cache
def entry_point(kernel: Kernel[..., Any]) -> Any:
    """Return a kernel as Python calls it. It releases the interpreter while it runs."""
    while new_references:
        typeof_impl.register(new_references.pop(), references.type_of)
    while new_functions:
        register_jitable(**OPTIONS, forceinline=True)(new_functions.pop())
    source = FunctionType(kernel.source.__code__, kernel.source.__globals__)
    source.__qualname__ = kernel.cache_name
    entry = numba.njit(**OPTIONS, nogil=True)(source)
    try:
        entry._cache = _Cache(source)
    except RuntimeError:
        entry._cache = _NoCache()
    return entry
