"""Economic dispatch with prohibited zones: Chiang's AIA-MU, proven optima, and audits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pedlib.aia_mu import Run, solve_aia_mu
    from pedlib.audit import Audit, AuditedDispatch, Review, audit_manuscript, audit_table
    from pedlib.certificates import Verification, save_certificate, verify_certificate
    from pedlib.dispatch import Dispatch, Finding, evaluate
    from pedlib.errors import InfeasibleError, InputError
    from pedlib.exact import Optimum, solve_exact
    from pedlib.readers import bundled_systems, load_system, save_system
    from pedlib.system import Loss, System
    from pedlib.trials import Trials, run_trials
    from pedlib.unit import Segment, Unit
    from pedlib.warming import warm_up

__version__ = "1.1.0"
__all__ = [
    "Audit",
    "AuditedDispatch",
    "Dispatch",
    "Finding",
    "InfeasibleError",
    "InputError",
    "Loss",
    "Optimum",
    "Review",
    "Run",
    "Segment",
    "System",
    "Trials",
    "Unit",
    "Verification",
    "audit_manuscript",
    "audit_table",
    "bundled_systems",
    "evaluate",
    "load_system",
    "run_trials",
    "save_certificate",
    "save_system",
    "solve_aia_mu",
    "solve_exact",
    "verify_certificate",
    "warm_up",
]

# Each name's module is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "aia_mu": ("Run", "solve_aia_mu"),
    "audit": ("Audit", "AuditedDispatch", "Review", "audit_manuscript", "audit_table"),
    "certificates": ("Verification", "save_certificate", "verify_certificate"),
    "dispatch": ("Dispatch", "Finding", "evaluate"),
    "errors": ("InfeasibleError", "InputError"),
    "exact": ("Optimum", "solve_exact"),
    "readers": ("bundled_systems", "load_system", "save_system"),
    "system": ("Loss", "System"),
    "unit": ("Segment", "Unit"),
    "trials": ("Trials", "run_trials"),
    "warming": ("warm_up",),
}


def __getattr__(name: str) -> Any:
    if name in ("aia", "certificates", "immune", "mu", "plots", "verify"):
        return import_module(f"pedlib.{name}")
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"pedlib.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'pedlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
