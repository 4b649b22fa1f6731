"""Kernels: the solvers' inner loops, each written once and either interpreted or compiled.

Compiling takes longer than most proofs do in plain Python. So a kernel is interpreted until the
process has spent about what compiling it, or loading it from the cache, would cost. Both tiers give
the same bits.
"""

from pedlib.compiled.kernels import at_once, by_reference, compilable, inlined, kernel, pasted
from pedlib.compiled.records import Ints, Record, Records, record_type

__all__ = [
    "Ints",
    "Record",
    "Records",
    "at_once",
    "by_reference",
    "compilable",
    "inlined",
    "kernel",
    "pasted",
    "record_type",
]
