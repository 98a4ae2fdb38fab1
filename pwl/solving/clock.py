"""The clock of a solve: its time limit, its progress lines and Ctrl-C."""

import atexit
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from pwl.solving.result import relative_gap

T = TypeVar("T")

PROGRESS_EVERY = 5.0
# Rather than lose the best point, finishing it may overrun by this share of the limit, or a second.
OVERTIME = 0.25
# With no point known, the work is left behind at this many times the limit, or after a second.
PATIENCE = 1.15


class OutOfTimeError(Exception):
    """The limit has passed, and no point is known."""


class Clock:
    def __init__(self, time_limit: float) -> None:
        self._start = time.monotonic()
        self._deadline, self._has_reserved = self._start + time_limit, False
        self._patience = max(PATIENCE * time_limit, 1.0)
        self._last_moment = self._deadline + max(OVERTIME * time_limit, 1.0)
        self.interrupted = False
        self.others = (0.0, 0.0)
        """The objective and bound of the parts that are not being searched just now."""
        self._latest, self._is_aside = (math.inf, -math.inf), False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self._deadline - time.monotonic(), 0.0)

    @property
    def remaining_to_finish(self) -> float:
        return 0.0 if self.interrupted else max(self._last_moment - time.monotonic(), 0.0)

    def insist(self) -> None:
        """There is a point to lose, so wait for it however late it is."""
        self._patience = math.inf

    def check(self) -> None:
        if self.elapsed > self._patience:
            raise OutOfTimeError

    def reserve(self) -> None:
        """Keep back as long as all has taken so far, to turn the best point into a solution."""
        now = time.monotonic()
        if not self._has_reserved:
            self._deadline -= min(now - self._start, max(self._deadline - now, 0) / 2)
        self._has_reserved = True

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For a side problem. Its time counts; its bounds do not."""
        before, self._is_aside = self._is_aside, True
        try:
            yield
        finally:
            self._is_aside = before

    @contextmanager
    def allowing(self, seconds: float) -> Iterator[None]:
        """Give a side problem this long, whatever is left."""
        before = self._deadline, self._last_moment
        self._deadline = self._last_moment = time.monotonic() + seconds
        try:
            with self.aside():
                yield
        finally:
            self._deadline, self._last_moment = before

    def report(self, objective: float, bound: float) -> None:
        if not self._is_aside:
            self._latest = objective + self.others[0], bound + self.others[1]
        if objective < math.inf:
            self.note_point()

    def note_point(self) -> None:
        """Of the part that is being searched."""
        if not self._is_aside and self.others[0] < math.inf:
            self.insist()

    def run(self, job: Callable[[], T], to_user: float | None) -> T:
        """Run ``job`` on a thread, so that this one can hear Ctrl-C and print progress.

        ``to_user`` converts objectives to the user's sign and scale; ``None`` prints nothing.
        """
        future: Future[T] = Future()

        def work() -> None:
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)

        worker = threading.Thread(target=work, name="pwl.solve", daemon=True)
        try:
            worker.start()
            due = PROGRESS_EVERY
            while not wait([future], timeout=0.05).done:
                self.check()
                if to_user is not None and (elapsed := self.elapsed) >= due:
                    due = elapsed + PROGRESS_EVERY
                    print(self._line(elapsed, to_user), file=sys.stderr, flush=True)
        except OutOfTimeError:
            self.interrupted = True
            atexit.register(worker.join)  # Python must not end under HiGHS
            raise
        except BaseException:
            # HiGHS cannot be stopped inside the first LP of a MIP. It stops unheeded after that.
            self.interrupted = True
            if not wait([future], timeout=0.3).done:
                atexit.register(worker.join, 5)  # as above, but the user wants to leave
            raise
        return future.result()

    def _line(self, elapsed: float, to_user: float) -> str:
        best, bound = (f"{v * to_user:.8g}" if math.isfinite(v) else "none" for v in self._latest)
        gap = relative_gap(*self._latest)
        return f"pwl.solve {elapsed:5.0f} s   best {best}   bound {bound}   gap {gap:.2%}"
