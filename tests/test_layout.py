"""Imports point one way, and a plain table is read without the readers of other formats."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.samples import ROOT

# The map in CONTRIBUTING.md. A module may import from its own line and from those above it. A name
# stands for a module, or for all of a package that has no line of its own.
LAYERS = [
    "verify",
    "errors tables output progress",
    "unit arrays loss listing system",
    "dispatch feasibility",
    "readers.sources",
    "readers",
    "mu guards immune",
    "compiled",
    "aia aia_mu",
    "exact certificates",
    "audit trials warming",
    "plots cli __main__",
    "study",
]
LAYER = {name: k for k, line in enumerate(LAYERS) for name in line.split()}
# These know nothing of power, so they do not import the model although it lies above them.
GENERAL = {"readers.sources", "mu", "guards", "immune"}
MODEL = {"unit", "arrays", "loss", "listing", "system", "dispatch", "feasibility", "readers"}


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {dotted(path): path for path in sorted((ROOT / "pedlib").rglob("*.py"))}


def part(module):
    """Return the longest name in LAYERS that covers a module."""
    names = [name for name in LAYER if f"{module}.".startswith(f"pedlib.{name}.")]
    assert names, f"Add {module} to LAYERS, and to the map in CONTRIBUTING.md."
    return max(names, key=len)


def imported(module, nodes=ast.walk):
    """Return the modules of ours that a module imports. `pedlib` itself offers every name."""
    found = set()
    for node in nodes(ast.parse(MODULES[module].read_bytes())):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import."
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                found.add(inner if inner in MODULES else node.module)
    return found & MODULES.keys()


def may_import(module, other):
    own = part(module)
    if other == "pedlib":
        return LAYER[own] >= LAYER["cli"]
    if own in GENERAL and part(other) in MODEL:
        return False
    return LAYER[part(other)] <= LAYER[own]


def test_every_import_points_up_the_map():
    modules = [module for module in MODULES if module != "pedlib"]
    assert all(map(part, modules))
    wrong = [(m, other) for m in modules for other in imported(m) if not may_import(m, other)]
    assert wrong == []


@pytest.mark.parametrize(
    ("module", "other"),
    [
        ("pedlib.system", "pedlib.dispatch"),
        ("pedlib.system", "pedlib"),
        ("pedlib.verify", "pedlib.errors"),
        ("pedlib.aia_mu", "pedlib.exact.solver"),
        ("pedlib.readers.sources.text", "pedlib.readers.cells"),
        ("pedlib.readers.sources.text", "pedlib.unit"),
    ],
)
def test_a_wrong_import_would_be_seen(module, other):
    assert not may_import(module, other)


def test_no_modules_import_each_other_as_they_load():
    graph = {module: imported(module, ast.iter_child_nodes) - {module} for module in MODULES}
    TopologicalSorter(graph).prepare()  # raises CycleError


def test_a_plain_table_is_read_without_the_readers_of_other_formats():
    code = "import sys, pedlib; pedlib.load_system('lee15-loss'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, encoding="utf-8")
    formats = ("documents", "workbook", "matlab", "python", "nested")
    unwanted = {f"pedlib.readers.sources.{name}" for name in formats}
    unwanted |= {"pedlib.readers.arrays", "pedlib.readers.matpower"}
    assert unwanted.intersection(loaded.split()) == set()
