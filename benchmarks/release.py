"""Today's solvers beside those of the first release, which had no segments or certificates."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT, FIRST_RELEASE = Path(__file__).parents[1], "57440bd"
ROUNDS = 9
# Runs in the folder of either version, and so imports that one.
TIMER = """
import json, timeit, pedlib
jobs = [("AIA-MU", pedlib.solve_aia_mu, name, 5) for name in ("lee15", "vp40")]
jobs += [("Exact solver", pedlib.solve_exact, name, 200) for name in ("lee15", "gaing15", "vp40")]
times = {}
if hasattr(pedlib, "warm_up"):
    pedlib.warm_up()
for method, solve, name, repeats in jobs:
    system = pedlib.load_system(name)
    solve(system)
    run = lambda: solve(system.replace())
    times[f"{method}, {name}"] = min(timeit.repeat(run, number=1, repeat=repeats))
print(json.dumps(times))
"""


def _times(folder: str | Path) -> dict[str, float]:
    return dict(json.loads(subprocess.check_output([sys.executable, "-c", TIMER], cwd=folder)))


def timings() -> Iterator[tuple[str, float, float]]:
    """Yield each job, with its least time now and in the first release. The versions take turns.

    A shared machine can slow a whole process by a third, which would swamp a median of these.
    """
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "pedlib", "data"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        rounds = [(_times(ROOT), _times(folder)) for _ in range(ROUNDS)]
    for job in rounds[0][0]:
        now, then = (min(pair[k][job] for pair in rounds) for k in (0, 1))
        yield job, now, then
