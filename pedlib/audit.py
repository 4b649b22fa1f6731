"""Check printed dispatches as a referee would: recompute everything, and allow for rounding."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from pedlib import rounding
from pedlib.dispatch import (
    TOLERANCE,
    Finding,
    balance_finding,
    check_system,
    evaluate,
    reserve_finding,
    size,
    unit_findings,
)
from pedlib.errors import InfeasibleError, InputError, located, real
from pedlib.exact import Optimum, solve_exact
from pedlib.readers import bundled_systems, load_system
from pedlib.readers.dispatches import PrintedDispatch, read_dispatches
from pedlib.readers.folders import DATA, PathLike, as_path
from pedlib.system import Floats, Span, System
from pedlib.tables import Table, Tabular, at_least, brief, fixed

CONSTRAINTS = ("balance", "limit", "ramp", "zone", "reserve")
NEARLY = 0.01  # a variant is worth naming if it leaves less than this share of the worst breach


@dataclass(frozen=True, eq=False)
class AuditedDispatch:
    """One method's dispatch, recomputed.

    `cost`, `loss`, `reserve` and `imbalance` come from the printed `power`; `claimed` holds the
    figures printed beside it. `findings` are the differences that rounding cannot explain, and
    `rounding` is how far it can move the cost. `gap` is `cost` less the proven optimum, or None if
    there is none to compare with. With `loss_as_printed`, the system has no loss coefficients and
    the table's loss was taken on trust. `stands_under` names bundled variants of the system under
    which a dispatch with findings has none; `nearly_stands_under` gives, for those that cure all
    but a hundredth of its worst breach, the findings that remain.
    """

    label: str
    source: str
    demand: float
    power: Floats
    cost: float
    loss: float
    reserve: float
    imbalance: float
    claimed: dict[str, float]
    rounding: float
    loss_as_printed: bool
    findings: list[Finding]
    gap: float | None = None
    stands_under: list[str] = field(default_factory=list)
    nearly_stands_under: dict[str, list[Finding]] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds, as far as the printed digits can show."""
        return not any(finding.kind in CONSTRAINTS for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return asdict(self) | {"power": self.power.tolist(), "feasible": self.feasible}


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Tabular):
    """The `dispatches` of a table, checked against a `system`, with `notes` on the comparison."""

    system: System
    dispatches: list[AuditedDispatch]
    notes: list[str]

    @property
    def clean(self) -> bool:
        """Whether no dispatch has a finding."""
        return not any(dispatch.findings for dispatch in self.dispatches)

    @property
    def cheapest(self) -> AuditedDispatch | None:
        """The feasible dispatch of least recomputed cost; None if none is, or demands differ."""
        feasible = [dispatch for dispatch in self.dispatches if dispatch.feasible]
        comparable = len({dispatch.demand for dispatch in feasible}) == 1
        return min(feasible, key=lambda dispatch: dispatch.cost) if comparable else None

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return {
            "dispatches": [dispatch.to_dict() for dispatch in self.dispatches],
            "cheapest": self.cheapest and self.cheapest.label,
            "notes": self.notes,
        }

    def _ranking(self) -> Iterator[str]:
        if (best := self.cheapest) is not None:
            ties = [
                d.label
                for d in self.dispatches
                if d.feasible and d is not best and d.cost - best.cost <= d.rounding + best.rounding
            ]
            tied = f", tied within rounding with {', '.join(ties)}" * bool(ties)
            yield f"Cheapest feasible dispatch: {best.label}{tied}."

    def table(self) -> Table:
        """Return the referee's note: each dispatch's figures, then what fails and by how much."""
        header = ["Dispatch", "Printed ($/h)", "Recomputed ($/h)", "Gap ($/h)", "Imbalance (MW)"]
        rows, remarks = [], []
        for d in self.dispatches:
            verdict = "stands" if not d.findings else "misstated" if d.feasible else "infeasible"
            costs = map(fixed, (d.claimed.get("cost"), d.cost, d.gap))
            rows.append([d.label, *costs, fixed(d.imbalance, 4), verdict])
            remarks += [f"{d.label}: {finding.message}" for finding in d.findings]
            if d.stands_under:
                variants = " and ".join(d.stands_under)
                remarks.append(f"{d.label}: It stands under another copy of the data, {variants}.")
            for name, findings in d.nearly_stands_under.items():
                rest = " ".join(finding.message for finding in findings)
                remarks.append(f"{d.label}: Under {name}, another copy, only this remains. {rest}")
        remarks = remarks or ["No findings: rounding explains every difference."]
        return Table([*header, "Verdict"], rows, "", [*remarks, *self._ranking(), *self.notes])


def _misprints(printed: PrintedDispatch, ours: dict[str, tuple[float, Span]]) -> Iterator[Finding]:
    """Yield each printed figure that no dispatch within the rounding would give."""
    for key, (value, (low, high)) in ours.items():
        if (figure := printed.figures.get(key)) is None:
            continue
        slack = rounding.half_step(figure) + TOLERANCE
        if not low - slack <= float(figure) <= high + slack:
            unit, excess = "$/h" if key == "cost" else "MW", float(figure) - value
            decimals = min(max(-int(figure.as_tuple().exponent), 2), 9)
            message = (
                f"The printed {key}, {figure:,f} {unit}, is {size(abs(excess))} {unit} "
                f"{'above' if excess > 0 else 'below'} the {fixed(value, decimals)} {unit} "
                "that the outputs give."
            )
            yield Finding("reserve_sum" if key == "reserve" else key, None, abs(excess), message)


def judge(system: System, printed: PrintedDispatch, tolerance: float | None) -> AuditedDispatch:
    """Check one printed dispatch against the constraints and against its own printed figures."""
    point = evaluate(system, [float(output) for output in printed.outputs])
    power = point.power
    allowance = rounding.allowances(printed.outputs) if tolerance is None else 0 * power + tolerance
    box = rounding.rounding_box(system, power, allowance)
    ours = {
        "cost": (point.cost, rounding.cost_range(system, box)),
        "loss": (point.loss, rounding.loss_range(system, box)),
        "total": (float(power.sum()), (box.low.sum(), box.high.sum())),
        "reserve": (point.reserve, rounding.reserve_range(system, box)),
    }

    on_trust = system.loss is None and bool(printed.figures.get("loss"))
    trusted, slack = 0.0, TOLERANCE
    if on_trust:
        trusted = float(printed.figures["loss"])
        slack += rounding.half_step(printed.figures["loss"])
        del ours["loss"]
    imbalance = float(system.imbalance(power)) - trusted
    low, high = rounding.imbalance_range(system, box)
    findings = [] if low - slack <= trusted <= high + slack else [balance_finding(imbalance)]
    findings += unit_findings(system, power, allowance + TOLERANCE)
    if ours["reserve"][1][1] < system.reserve - TOLERANCE:
        findings.append(reserve_finding(system, point.reserve))
    return AuditedDispatch(
        label=printed.label,
        source=printed.source,
        demand=system.demand,
        power=power,
        cost=point.cost,
        loss=point.loss + trusted,
        reserve=point.reserve,
        imbalance=imbalance,
        claimed={key: float(figure) for key, figure in printed.figures.items()},
        rounding=max(abs(edge - point.cost) for edge in ours["cost"][1]),
        loss_as_printed=on_trust,
        findings=[*findings, *_misprints(printed, ours)],
    )


def _beside(audited: AuditedDispatch, printed: PrintedDispatch, best: Optimum) -> AuditedDispatch:
    findings = list(audited.findings)
    if (claim := printed.figures.get("cost")) is not None:
        under = best.lower_bound - float(claim)
        if under > rounding.half_step(claim) + audited.rounding:
            message = (
                f"The printed cost, {claim:,f} $/h, is {size(under)} $/h under the proven lower "
                f"bound of {at_least(best.lower_bound)} $/h. No feasible dispatch costs so little."
            )
            findings.append(Finding("below_optimum", None, under, message))
    return replace(
        audited, findings=findings, gap=audited.cost - best.cost if best.optimal else None
    )


@cache
def _bundled() -> dict[str, System]:
    return {name: load_system(DATA / "systems" / name) for name in bundled_systems()}


def _worst_breach(audited: AuditedDispatch) -> float:
    return max((f.amount for f in audited.findings if f.kind in CONSTRAINTS), default=0.0)


def _under_variants(
    audited: AuditedDispatch, system: System, printed: PrintedDispatch, tolerance: float | None
) -> AuditedDispatch:
    """Judge the dispatch again under each bundled system whose units have the same limits."""
    stands, nearly = [], {}
    for name, other in _bundled().items():
        if np.array_equal([other.pmin, other.pmax], [system.pmin, system.pmax]):
            variant = other.replace(demand=system.demand, reserve=system.reserve)
            again = judge(variant, printed, tolerance)
            if variant == system or again.loss_as_printed:
                continue
            if not again.findings:
                stands.append(name)
            elif _worst_breach(again) < NEARLY * _worst_breach(audited):
                nearly[name] = again.findings
    return replace(audited, stands_under=stands, nearly_stands_under=nearly)


def _reference(system: System, time_limit: float | None) -> tuple[Optimum | None, str]:
    """Return the optimum to compare with, and a sentence about it."""
    try:
        best = solve_exact(system, time_limit=time_limit)
    except (InfeasibleError, InputError) as error:
        return None, f"No gap is given. {error}"
    at = f"at a demand of {brief(system.demand)} MW"
    if best.optimal:
        return best, f"The proven optimum {at} is {fixed(best.cost, 4)} $/h."
    bound = at_least(best.lower_bound)
    return (
        best,
        f"No gap is given: in the time allowed, only a bound of {bound} $/h was proved {at}.",
    )


def audit_table(
    system: System,
    table: PathLike,
    tolerance: float | None = None,
    *,
    decimal: str | None = None,
    time_limit: float | None = 60,
) -> Audit:
    """Recompute each dispatch in the file `table`, and compare it with the proven optimum.

    A check fails only when the rounding of the printed digits cannot explain the difference.
    `tolerance`, in MW for each output, replaces that allowance. A demand printed with a dispatch
    replaces the system's. `decimal` is as in `load_system`, and `time_limit` as in `solve_exact`.
    """
    check_system(system)
    if tolerance is not None:
        tolerance = real("tolerance", tolerance, least=0)
    if time_limit not in (None, np.inf):
        real("time_limit", time_limit, least=0)
    path = as_path("table", table)
    references: dict[float, tuple[Optimum | None, str]] = {}
    dispatches = []
    for printed in read_dispatches(path, system.names, decimal):
        with located(f"{path}, {printed.label}"):
            case = system.replace(demand=float(printed.figures.get("demand", system.demand)))
        audited = judge(case, printed, tolerance)
        if not audited.loss_as_printed:
            if case.demand not in references:
                references[case.demand] = _reference(case, time_limit)
            if best := references[case.demand][0]:
                audited = _beside(audited, printed, best)
        if audited.findings:
            audited = _under_variants(audited, case, printed, tolerance)
        dispatches.append(audited)

    notes = [sentence for _, sentence in references.values()]
    if any(dispatch.demand != system.demand for dispatch in dispatches):
        notes.append(f"The table's own demand replaces the system's {brief(system.demand)} MW.")
    if any(dispatch.loss_as_printed for dispatch in dispatches):
        notes.append(
            "The system has no loss coefficients, so balance was checked against the printed loss, "
            "and such a dispatch gets no gap."
        )
    return Audit(system, dispatches, notes)
