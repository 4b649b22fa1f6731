"""Drive the search: give it room as it grows, watch the clock, and say how it is getting on."""

import math
import time
from concurrent.futures import Future
from threading import Thread

import numpy as np

from pedlib.exact.layout import Search
from pedlib.exact.tree import grow, make_tree

# Most systems are proved within a first millisecond or so of compiled work, done without a thread.
FIRST_WORK, FIRST_WORK_PER_UNIT, FIRST_SPLITS = 50_000, 500, 1024
MOST_SPLITS = 8_000_000  # about 500 MB; the search then ends as it does at its time limit
UNLIMITED = np.iinfo(np.int64).max


class Driver:
    """A search and its tree. `bound` is what is proved so far, without the constant costs."""

    def __init__(self, search: Search) -> None:
        self.search, self.state, self.tree = search, search.state[0], make_tree(FIRST_SPLITS)
        self.bound, self.done, self.stopped = -math.inf, False, False

    def status(self) -> str:
        """Return a line of progress."""
        gap = self.state["incumbent"] - self.bound
        found = f"gap {max(gap, 0):,.4f} $/h" if math.isfinite(gap) else "no dispatch yet"
        return f"Proving: {self.state['nodes']:,} nodes, {found}"

    def _grow(self, pause: int) -> None:
        state = self.state
        state["pause"] = pause
        self.done = grow(self.search, self.tree)
        self.bound = min(state["floor"], state["incumbent"])
        if state["queued"]:
            parents = self.tree.heap["node"][: state["queued"]] // 2
            self.bound = min(self.bound, self.tree.splits["bound"][parents].min())

    def start(self) -> None:
        """Do the first share of the work, whatever the time limit."""
        self.state["budget"] = FIRST_WORK + FIRST_WORK_PER_UNIT * len(self.search.slots)
        self._grow(UNLIMITED)

    def _enlarge(self) -> None:
        larger = make_tree(min(4 * len(self.tree.splits), MOST_SPLITS))
        for old, new in zip(self.tree, larger, strict=True):
            new[: len(old)] = old
        self.tree = larger

    def _work(self, outcome: Future[None]) -> None:
        state = self.state
        try:
            while not (self.done or self.stopped) and state["splits"] < MOST_SPLITS:
                if state["splits"] == len(self.tree.splits):
                    self._enlarge()
                # Pauses come ever more seldom, since their cost grows with the tree.
                self._grow(state["work"] + max(FIRST_WORK, state["work"] // 16))
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    def finish(self, limit: float) -> None:
        """Go on for `limit` seconds in a thread, leaving this one free for the clock and Ctrl-C.

        The clock waits for the compiled kernel, so that a first run proves as much as a later one.
        """
        self.state["budget"], outcome = UNLIMITED, Future[None]()
        worker = Thread(target=self._work, args=(outcome,), daemon=True)
        try:
            worker.start()
            while worker.is_alive() and not grow.settled:
                worker.join(0.02)
            deadline = time.monotonic() + limit
            while worker.is_alive() and (left := deadline - time.monotonic()) > 0:
                worker.join(min(left, 0.1))
        finally:
            self.stopped, self.state["budget"] = True, -1
        outcome.result()
