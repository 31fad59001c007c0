"""A file that a worker's main loop keeps touching, for a liveness probe to read."""

import time
from contextlib import suppress

from airopt.solving.backends.kernel_cache import private_folder

_FILE_NAME = "worker-alive"


class Pulse:
    def __init__(self) -> None:
        self._file = private_folder() / _FILE_NAME
        self._due = 0.0

    def __call__(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 1
            with suppress(OSError):  # a full disk should fail the probe, not the job
                self._file.touch()


def seconds_since_pulse() -> float | None:
    try:
        return time.time() - (private_folder() / _FILE_NAME).stat().st_mtime
    except FileNotFoundError:
        return None
