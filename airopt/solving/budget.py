"""The time and the cores that a search may use."""

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


class TooLargeError(Exception):
    """A model would not fit in memory, or in the time left. Its method gives way to the others."""


class Budget:
    """A deadline, and the event that cancels the whole solve before it."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._stop = stop or threading.Event()
        self._endings: tuple[Callable[[], object], ...] = ()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        if self.cancelled or any(ended() for ended in self._endings):
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    @property
    def cancelled(self) -> bool:
        return self._stop.is_set()

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def part(self, share: float = 1.0, at_most: float = math.inf) -> "Budget":
        """A share of what remains, starting now. It ends early whenever this budget does."""
        part = Budget(min(self.remaining * min(share, 1.0), at_most), self._stop)
        part._endings = self._endings
        return part

    def until(self, ended: Callable[[], object]) -> "Budget":
        """The same deadline, or sooner once `ended()` is true."""
        part = self.part()
        part._endings = (*self._endings, ended)
        return part

    def check(self) -> None:
        """For a loop that builds a model: gives up on it once the time is over."""
        if self.expired:
            raise TooLargeError

    def end(self) -> None:
        """Cancels the whole solve."""
        self._stop.set()


def available_cores() -> int:
    """`AIROPT_THREADS`, or else the CPUs that affinity and the container's quota allow."""
    with suppress(ValueError):
        if (threads := int(os.environ.get("AIROPT_THREADS", ""))) > 0:
            return threads
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _cpu_quota())))


def _cpu_quota(root: Path = Path("/sys/fs/cgroup")) -> float:
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((root / n).read_text() for n in names).split())
            if quota > 0:
                return quota / period
    return math.inf
