"""Whole commands, from the start of the process to its end, beside a whole run of SCIP."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import pedlib

ROOT = Path(__file__).parents[1]
ROUNDS = 7
SCIP = "import pedlib; from benchmarks import scip; scip.solve(pedlib.load_system('lee15'))"


class Command(NamedTuple):
    """What is typed after `pedlib`. With `cached`, an earlier run has left its kernels on disk."""

    words: str
    cached: bool = False
    most: float | None = None  # the target, in runs of SCIP


COMMANDS = (
    Command("solve lee15 --method exact", most=1.5),
    Command("audit lee15 table4.csv", most=1.5),
    Command("audit korea140 korea140.csv"),
    Command("audit vp40 vp40.csv"),
    Command("solve lee15", most=20),
    Command("solve lee15", cached=True, most=4),
    Command("solve lee15 --variant paper"),
    Command("solve lee15 --variant paper", cached=True),
)


def _write_tables(folder: Path) -> None:
    """Write the paper's Table IV, and two optimal dispatches as a paper would print them."""
    (folder / "table4.csv").write_bytes((ROOT / "data/chiang2013/table4.csv").read_bytes())
    for name in ("korea140", "vp40"):
        best = pedlib.solve_exact(pedlib.load_system(name))
        rows = [f"P{k},{power:.4f}" for k, power in enumerate(best.power, 1)]
        text = "\n".join(["Unit,Proposed", *rows, f"Cost,{best.cost:.2f}"])
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")


def _run(words: list[str], folder: Path, cache: str) -> tuple[float, bool]:
    """Return the seconds that a Python process takes, and whether it said that it compiled."""
    settings = {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(ROOT)}
    # Python's own bytecode is kept for both sides, as it is after `pip install`.
    settings |= {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | settings,
        capture_output=True,
        check=False,
    )
    seconds = time.perf_counter() - start
    if done.returncode > 1 or b"Traceback" in done.stderr:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return seconds, b"Compiling" in done.stderr


def _row(command: Command, folder: Path) -> dict[str, Any]:
    words, kept = ["-m", "pedlib", *command.words.split()], str(folder / "kernels")
    _run(words, folder, kept)
    ours, theirs, compiled = [], [], False
    for _ in range(ROUNDS):
        theirs += [_run(["-c", SCIP], folder, kept)[0] for _ in range(3)]
        cache = kept if command.cached else tempfile.mkdtemp(dir=folder)
        seconds, said = _run(words, folder, cache)
        ours.append(seconds)
        compiled |= said
    top, bottom = statistics.median(ours), statistics.median(theirs)
    row = {"command": f"pedlib {command.words}", "cached": command.cached, "compiles": compiled}
    return row | {"seconds": top, "scip": bottom, "ratio": top / bottom, "most": command.most}


def measure() -> dict[str, Any]:
    """Return each command's median time, and that of the SCIP runs that alternate with it."""
    with tempfile.TemporaryDirectory() as scratch:
        _write_tables(folder := Path(scratch))
        return {"rounds": ROUNDS, "commands": [_row(command, folder) for command in COMMANDS]}
