"""A computed verdict on each claim of the paper that can be checked."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pedlib import AuditedDispatch, System, evaluate, load_system, solve_exact
from pedlib.audit import judge
from pedlib.mu import Schedule
from pedlib.readers.dispatches import PrintedDispatch
from pedlib.study import experiments, paper, reconstruction
from pedlib.tables import Table, fixed

REPRODUCED, CORRECTED = "reproduced", "reproduced after a correction"
REFUTED, UNDECIDED = "not reproduced", "cannot be decided"
RELIABLE = 0.9  # the share of runs that must reach the optimum for a setting to be "enough"
ADMITTED = {"Hopfield [3]": {"balance"}, "VSHDE [17]": {"zone"}}  # faults that the paper points out
FAULTS = {"balance": "imbalance", "total": "misprinted total", "cost": "difference in cost"}


class Verdict(NamedTuple):
    """A claim, the verdict on it, what the paper prints and what we get."""

    claim: str
    verdict: str
    printed: str
    ours: str


def _faults(audited: AuditedDispatch) -> list[str]:
    return [
        f"unit {f.unit} is {fixed(f.amount)} MW {'in a zone' if f.kind == 'zone' else 'off limits'}"
        if f.unit
        else f"{FAULTS.get(f.kind, f.kind)} {fixed(f.amount)} {'$/h' if f.kind == 'cost' else 'MW'}"
        for f in audited.findings
    ]


def _column(number: str, column: PrintedDispatch) -> Verdict:
    name, admitted = paper.SYSTEMS[number], ADMITTED.get(column.label, set())
    literal = judge(paper.as_printed(name), column, None)
    mended = judge(load_system(name), paper.corrected(column), None)
    as_stated = [{f.kind for f in audited.findings} == admitted for audited in (literal, mended)]
    verdict = REPRODUCED if all(as_stated) else CORRECTED if as_stated[1] else REFUTED
    ours = [f"{fixed(mended.cost)} $/h", *_faults(mended)]
    ours += [f"uncorrected {fixed(literal.cost)} $/h"] * (verdict == CORRECTED)
    printed = f"{column.figures['cost']:,f} $/h" + ", infeasible" * bool(admitted)
    return Verdict(f"Table {number}: {column.label}", verdict, printed, "; ".join(ours))


def _subspaces() -> Iterator[Verdict]:
    for example, (name, printed) in enumerate(paper.SUBSPACES.items(), 1):
        count = load_system(name).subspaces
        verdict = REPRODUCED if count == printed else REFUTED
        yield Verdict(f"Sub-spaces of Example {example}", verdict, str(printed), str(count))


def _better(number: str) -> Verdict:
    better, ours = paper.lead(number)
    verdict = REPRODUCED if better else REFUTED
    return Verdict(f"Better than previous methods, Table {number}", verdict, "lowest cost", ours)


def _table_iv(true_losses: System | None) -> Iterator[Verdict]:
    power, losses = reconstruction.printed_losses()
    misses = np.abs((true_losses or load_system("lee15-loss")).transmission_loss(power) - losses)
    fits = misses.max() < 0.02  # the outputs and losses are printed to 0.01 MW
    whose = "the given coefficients" if true_losses else "not published; Gaing's coefficients"
    yield Verdict(
        "Table IV: the losses",
        REPRODUCED if fits else REFUTED if true_losses else UNDECIDED,
        f"{fixed(losses.min())} to {fixed(losses.max())} MW",
        f"{whose} miss by {fixed(misses.min())} to {fixed(misses.max())} MW",
    )
    cost = paper.columns("IV")[paper.AUTHOR].figures["cost"]
    if true_losses and fits:
        savings, under = [float(cost) - solve_exact(true_losses).cost], "the given coefficients"
    else:
        both = reconstruction.even_fit(), reconstruction.favourable_fit()
        savings = [fit.saving for fit in both if fit.error < reconstruction.FITS]
        under = "fitted loss matrices"
    # Fits are not the data: they can show that the question is open, and never settle it.
    settled = REPRODUCED if all(abs(saving) < reconstruction.TIE for saving in savings) else REFUTED
    yield Verdict(
        "Table IV: AIA-MU finds the optimum",
        settled if true_losses and fits else UNDECIDED,
        f"{cost:,f} $/h",
        f"{' or '.join(map(fixed, savings))} $/h above the optimum under {under}",
    )


def _method(runs: int) -> Iterator[Verdict]:
    def successes(**settings: object) -> list[int]:
        return [experiments.trials(name, runs, **settings).successes for name in paper.SUBSPACES]

    def told(counts: list[int]) -> str:
        return f"{sum(counts)} of {runs * len(counts)}"

    def enough(counts: list[int]) -> bool:
        return min(counts) >= RELIABLE * runs

    near = experiments.trials("lee15", runs, **experiments.PLAIN)
    ours, plain = successes(), successes(**experiments.PLAIN)
    yield Verdict(
        "A small population is enough",
        REPRODUCED if enough(ours) else REFUTED,
        "5 antibodies",
        f"with our additions, {told(ours)} runs on the two examples reach the optimum",
    )
    yield Verdict(
        "The operators as described find the optimum",
        REPRODUCED if enough(plain) else UNDECIDED if enough(ours) else REFUTED,
        "one run each, no formulas",
        f"without our additions, {told(plain)} runs do; on Example 2 {experiments.shortfall(near)}",
    )
    updated, held = (successes(schedule=Schedule(updates=on)) for on in (True, False))
    yield Verdict(
        "Multiplier updating lets penalties start small",
        REPRODUCED if enough(updated) and not enough(held) else REFUTED,
        "no figures",
        f"from a penalty of {Schedule().penalty:g}, {told(updated)} runs succeed; "
        f"{told(held)} if it is fixed",
    )


def verdicts(runs: int = 20, true_losses: System | None = None) -> list[Verdict]:
    """Judge every claim. `true_losses` is lee15 with Table IV's coefficients, if known."""
    found = [_column(n, column) for n in paper.SYSTEMS for column in paper.columns(n).values()]
    return [
        *found,
        *_subspaces(),
        *map(_better, paper.SYSTEMS),
        *_table_iv(true_losses),
        *_method(runs),
    ]


def score(found: list[Verdict]) -> str:
    """Count the verdicts in one sentence."""
    n = Counter(row.verdict for row in found)
    return (
        f"Of {len(found)} claims, {n[REPRODUCED]} are reproduced, {n[CORRECTED]} are reproduced "
        f"after a correction, {n[REFUTED]} are not reproduced, "
        f"and {n[UNDECIDED]} cannot be decided."
    )


def verdict_table(found: list[Verdict]) -> Table:
    """Return one row for each claim."""
    return Table(["Claim", "Verdict", "Printed", "We get"], found)


def errata() -> Table:
    """Return the slips in our copy of the paper, each with the figures that show it."""
    fan5, lee15 = load_system("fan5"), load_system("lee15")
    second, third, fourth = map(paper.columns, paper.SYSTEMS)
    own, vshde, ga = second[paper.AUTHOR], fourth["VSHDE [17]"], fourth["GA [17]"]
    costs = [
        evaluate(s, np.array(own.outputs, float)).cost for s in (paper.as_printed("fan5"), fan5)
    ]
    optima = [fixed(solve_exact(s).cost, 4) for s in (paper.as_printed("lee15"), lee15, fan5)]
    lambdas = [third["λ-δ [1]"], third["λ-δ [2]"]]
    claims = " and ".join(f"{column.figures['cost']:,f}" for column in lambdas)
    recomputed = " and ".join(fixed(judge(lee15, column, None).cost) for column in lambdas)
    mended = sum(paper.corrected(vshde).outputs)
    rows = [
        (
            "Equation 11",
            "0.01 P²",
            f"0.001 P². Table II's last column costs {fixed(costs[0])} $/h with 0.01, "
            f"and {fixed(costs[1])} with 0.001.",
        ),
        ("Table I, step 5", "max{g − υ}", "max{g, −υ}, as in step 3."),
        (
            "Equation 15, unit 2",
            "a region from 325 MW",
            f"335 MW in the system's data. The optimum is {optima[0]} $/h with 325, "
            f"and {optima[1]} with 335.",
        ),
        ("Table II, AIA-MU", f"{own.figures['cost']:,f} $/h", f"The optimum is {optima[2]} $/h."),
        ("Table III, both λ-δ", f"{claims} $/h", f"Their outputs cost {recomputed} $/h."),
        (
            "Table IV, VSHDE",
            f"P6 = {vshde.outputs[5]} MW",
            f"The limit is {lee15.pmax[5]:g} MW. With 460 the outputs sum to {mended:,f} MW, "
            f"against a printed {vshde.figures['total']:,f}.",
        ),
        (
            "Table IV, GA",
            f"total {ga.figures['total']:,f} MW",
            f"The outputs sum to {sum(ga.outputs):,f} MW.",
        ),
    ]
    return Table(["Place", "As printed in our copy", "Finding"], rows)
