from decimal import Decimal

import numpy as np
import pytest

import pedlib
from pedlib import System, Unit, audit_table
from pedlib.rounding import allowances
from tests.samples import ROOT, TRIO


def kinds(report):
    return [" ".join(sorted({f.kind for f in d.findings})) for d in report.dispatches]


@pytest.fixture
def audit(write):
    def audit(outputs, system=TRIO, tolerance=None, **figures):
        rows = [f"P{k},{p}" for k, p in enumerate(outputs.split(), 1)]
        rows += [f"{key},{value}" for key, value in figures.items()]
        return audit_table(system, write("\n".join(["Item,M", *rows])), tolerance)

    return audit


@pytest.mark.parametrize(
    ("name", "table", "expected"),
    [
        ("fan5", 2, ["", "", ""]),
        ("lee15", 3, ["", "", "balance", "", ""]),
        ("lee15", 4, ["cost total", "", "cost", "balance cost limit total zone", ""]),
    ],
)
def test_the_papers_tables(name, table, expected):
    report = audit_table(pedlib.load_system(name), ROOT / f"data/chiang2013/table{table}.csv")
    assert kinds(report) == expected


@pytest.mark.parametrize(
    ("outputs", "figures", "expected"),
    [
        ("100.00 70.00 10.00", {"cost": "2180.50", "total": "180.00", "reserve": "50.00"}, ""),
        ("100.00 70.00 9.99", {"cost": "2180.39"}, ""),
        ("100.00 70.00 9.98", {}, "balance"),
        ("100.00 70.00 8.00", {"cost": "2157.60"}, "balance below_optimum"),
        ("101.00 70.00 9.00", {}, "limit"),
        ("100.00 69.99 10.01", {}, "zone"),
        ("100.00 70.00 10.00", {"cost": "2181.00"}, "cost"),
        ("100.00 70.00 10.00", {"cost": "2181"}, ""),
        ("100.00 70.00 10.00", {"total": "180.10", "reserve": "51.00"}, "reserve_sum total"),
    ],
)
def test_a_check_fails_only_beyond_rounding(audit, outputs, figures, expected):
    assert kinds(audit(outputs, **figures)) == [expected]


def test_ramps_reserve_and_loss_are_checked(audit):
    unit = Unit(0, 100, linear=1, p_prev=50, ramp_up=10)
    system = System([unit], 69.51, reserve=40, loss=[[1e-4]])
    findings = audit("70.00", system, loss="0.60").dispatches[0].findings
    assert {f.kind: f.amount for f in findings} == pytest.approx(
        {"ramp": 10, "reserve": 10, "loss": 0.11}
    )


@pytest.mark.parametrize(
    ("outputs", "expected"),
    [
        ("450 25", [0.05, 0.05]),
        ("455 169.9999 69.55549", [5e-5, 5e-5, 5e-6]),
        ("454.6976 25.0496 0", [5e-5, 5e-5, 5e-5]),
    ],
)
def test_precision_is_the_columns(outputs, expected):
    assert allowances([Decimal(p) for p in outputs.split()]) == pytest.approx(expected)


def test_tolerance_replaces_the_rounding_allowance(audit):
    assert kinds(audit("100.00 70.00 9.50", tolerance=0.3)) == [""]
    assert kinds(audit("100.00 70.00 9.99", tolerance=0)) == ["balance"]


def test_a_printed_loss_without_coefficients_is_trusted_and_gets_no_gap(audit):
    report = audit("100.00 70.00 14.00", loss="4.00")
    assert (kinds(report), report.dispatches[0].gap) == ([""], None)
    assert "printed loss" in str(report)


def test_an_infeasible_dispatch_is_never_the_cheapest(write):
    report = audit_table(TRIO, write("method,P1,P2,P3\nShort,100,70,5\nSound,90,80,10\n"))
    assert report.cheapest.label == "Sound"
    assert [d.gap for d in report.dispatches] == pytest.approx([-56.875, 21])


def test_each_dispatch_is_judged_at_its_own_demand():
    report = audit_table(pedlib.load_system("vp13"), ROOT / "data/systems/vp13/published.csv")
    assert report.clean
    assert np.abs([d.gap for d in report.dispatches]).max() < 0.1


def test_a_failure_names_the_copy_of_the_data_that_cures_it():
    report = audit_table(pedlib.load_system("gaing15"), ROOT / "data/systems/gaing15/published.csv")
    cured = {
        d.label
        for d in report.dispatches
        if "gaing15-cec" in (*d.stands_under, *d.nearly_stands_under)
    }
    assert cured == {"HGS", "GBO", "RUN", "GWO", "SCA-bHC"}


def test_a_system_without_a_dispatch_can_still_be_audited(audit):
    report = audit("100 70 10", TRIO.replace(demand=999))
    assert (kinds(report), report.dispatches[0].gap) == (["balance"], None)
    assert "cannot be met" in str(report)
