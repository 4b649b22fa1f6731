"""A computed verdict on each claim of the paper that can be checked."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pedlib import Finding, System, evaluate, load_system, solve_exact
from pedlib.audit import judge
from pedlib.readers.dispatches import PrintedDispatch
from pedlib.study import grids, paper, reconstruction, reliability
from pedlib.tables import Table, fixed

REPRODUCED, CORRECTED = "reproduced", "reproduced after a correction"
REFUTED, UNDECIDED = "not reproduced", "cannot be decided"
FIGURES, COMPARISONS, METHOD = "printed figures", "comparisons", "the method"
# A symbol and a colour for each verdict. White reads on all four, in both colour modes.
MARKS = {
    REPRODUCED: ("✓", "#00695C"),
    CORRECTED: ("≈", "#0060A0"),
    REFUTED: ("✗", "#B03A00"),
    UNDECIDED: ("?", "#5F5F5F"),
}
EVIDENCE = {
    "II": "example1.ipynb#the-papers-table",
    "III": "example2.ipynb#the-papers-table",
    "IV": "example2_losses.ipynb#what-table-iv-lets-us-check",
}
ADMITTED = {"Hopfield [3]": {"balance"}, "VSHDE [17]": {"zone"}}  # faults that the paper points out
FAULTS = {"balance": "imbalance", "total": "misprinted total", "cost": "difference in cost"}


class Verdict(NamedTuple):
    """A claim, the verdict on it, what the paper prints, what we get, and where that is shown."""

    claim: str
    verdict: str
    printed: str
    ours: str
    kind: str
    evidence: str


def _fault(finding: Finding) -> str:
    amount = fixed(finding.amount)
    if finding.unit:
        where = "in a zone" if finding.kind == "zone" else "off limits"
        return f"unit {finding.unit} is {amount} MW {where}"
    measure = "$/h" if finding.kind == "cost" else "MW"
    return f"{FAULTS.get(finding.kind, finding.kind)} {amount} {measure}"


def _column(number: str, column: PrintedDispatch) -> Verdict:
    name, admitted = paper.SYSTEMS[number], ADMITTED.get(column.label, set())
    literal = judge(paper.as_printed(name), column, None)
    mended = judge(load_system(name), paper.corrected(column), None)
    if {finding.kind for finding in mended.findings} != admitted:
        verdict = REFUTED
    elif {finding.kind for finding in literal.findings} != admitted:
        verdict = CORRECTED
    else:
        verdict = REPRODUCED
    ours = [f"{fixed(mended.cost)} $/h", *map(_fault, mended.findings)]
    if verdict == CORRECTED:
        ours.append(f"uncorrected {fixed(literal.cost)} $/h")
    printed = f"{column.figures['cost']:,f} $/h{', infeasible' if admitted else ''}"
    claim = f"Table {number}: {column.label}"
    return Verdict(claim, verdict, printed, "; ".join(ours), FIGURES, EVIDENCE[number])


def _subspaces() -> Iterator[Verdict]:
    for example, (name, printed) in enumerate(paper.SUBSPACES.items(), 1):
        count = load_system(name).subspaces
        verdict = REPRODUCED if count == printed else REFUTED
        claim, evidence = f"Sub-spaces of Example {example}", "proving.ipynb#every-sub-space"
        yield Verdict(claim, verdict, str(printed), str(count), FIGURES, evidence)


def _better(number: str) -> Verdict:
    better, ours = paper.lead(number)
    verdict = REPRODUCED if better else REFUTED
    claim = f"Better than previous methods, Table {number}"
    return Verdict(claim, verdict, "lowest cost", ours, COMPARISONS, EVIDENCE[number])


def _table_iv(true_losses: System | None) -> Iterator[Verdict]:
    power, losses = reconstruction.printed_losses()
    misses = np.abs((true_losses or load_system("lee15-loss")).transmission_loss(power) - losses)
    fits = misses.max() < 0.02  # the outputs and losses are printed to 0.01 MW
    if true_losses:
        whose, otherwise = "the given coefficients", REFUTED
    else:
        whose, otherwise = "not published; Gaing's coefficients", UNDECIDED
    yield Verdict(
        "Table IV: the losses",
        REPRODUCED if fits else otherwise,
        f"{fixed(losses.min())} to {fixed(losses.max())} MW",
        f"{whose} miss by {fixed(misses.min())} to {fixed(misses.max())} MW",
        FIGURES,
        "example2_losses.ipynb#with-reconstructed-coefficients",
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
        COMPARISONS,
        "verdicts.ipynb#why-the-paper-alone-cannot-settle-table-iv",
    )


def _on_method(claim: str, holds: bool, printed: str, ours: str, section: str) -> Verdict:
    verdict = REPRODUCED if holds else REFUTED
    return Verdict(claim, verdict, printed, ours, METHOD, f"reliability.ipynb#{section}")


def _method(runs: int) -> Iterator[Verdict]:
    """Judge the claims on the method with the paper's variant, at the paper's precision."""
    default, few = reliability.examples(), min(runs, grids.FEW)
    works, tally = reliability.reliable(default, runs), reliability.tally(default, runs)
    yield _on_method(
        "The operators as described find the optimum",
        works,
        "one run each, no formulas",
        f"{tally} runs do with our default reading; {reliability.reliable_readings(few)} of "
        f"{len(grids.READINGS)} readings are reliable on both examples",
        "every-reading",
    )
    large = [grids.budget_cell(k, grids.POPULATIONS[-1], grids.BUDGETS[-1]) for k in grids.EXAMPLES]
    yield _on_method(
        "A small population is enough",
        works,
        "5 antibodies",
        f"{tally} runs succeed with 5, and {reliability.tally(large, few)} with "
        f"{large[0].population} on the same budget",
        "population-and-budget",
    )
    held = reliability.examples(updates=False)
    yield _on_method(
        "Multiplier updating lets penalties start small",
        works and not reliability.reliable(held, runs),
        "no figures",
        f"from a penalty of {held[0].penalty:g}, {tally} runs succeed; "
        f"{reliability.tally(held, runs)} if it is fixed",
        "multiplier-updating-against-fixed-penalties",
    )
    aged, ageless = (reliability.migration_trial(runs, aging) for aging in (True, False))
    yield _on_method(
        "Migration helps the search",
        aged.helps or ageless.helps,
        "no figures",
        f"of {aged.runs} runs, {aged.migrating} succeed with it and {aged.settled} without; with "
        f"aging off, {ageless.migrating} and {ageless.settled}",
        "what-each-operator-is-worth",
    )


def verdicts(runs: int = grids.MANY, true_losses: System | None = None) -> list[Verdict]:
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


def summary(found: list[Verdict], runs: int) -> str:
    """Say in three sentences whether the method works, and whether it beats its rivals."""
    rows = {row.claim: row for row in found}
    works = rows["The operators as described find the optimum"].verdict == REPRODUCED
    lossless = [rows[f"Better than previous methods, Table {n}"] for n in ("II", "III")]
    wins = all(row.verdict == REPRODUCED for row in lossless)
    lossy = rows["Better than previous methods, Table IV"]
    return paper.linked(
        f"**Chiang's method for economic dispatch {'works' if works else 'is not reliable'}:** as "
        "we read it, it reaches the proven optimum of the paper's two examples in "
        f"{reliability.tally(reliability.examples(), runs)} runs. "
        f"**Without losses it {'beats' if wins else 'does not beat'} its rivals:** in Example 1 "
        f"the paper's dispatch {lossless[0].ours}, and in Example 2 it {lossless[1].ours}. "
        f"**With losses it {'does' if lossy.verdict == REPRODUCED else 'does not'}, on the printed "
        f"figures:** it {lossy.ours}, but the loss coefficients are not published, so we cannot "
        "rerun that case."
    )


def mark(verdict: str) -> str:
    """Return a verdict as Markdown, behind a coloured symbol that also reads without colour."""
    symbol, colour = MARKS[verdict]
    style = f"background:{colour};color:white;padding:0 0.4em;border-radius:0.3em"
    return f'<span class="verdict" style="{style}">{symbol}</span>&nbsp;{verdict}'


def verdict_table(found: list[Verdict], kind: str) -> str:
    """Return a Markdown table of the claims of one kind, each linked to its evidence."""
    lines = ["| Claim | Verdict | Printed | We get |", "|---|---|---|---|"]
    lines += [
        f"| [{row.claim}]({row.evidence}) | {mark(row.verdict)} | {row.printed} | "
        f"{paper.linked(row.ours)} |"
        for row in found
        if row.kind == kind
    ]
    return "\n".join(lines)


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
