"""Lets HiGHS be interrupted without calling into Python at every pivot.

Each callback waits for the GIL, up to 5 ms while another thread runs Python. So the callbacks stay
off, and one thread switches them on for the solves that have something to hear.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.02

_lock = threading.Lock()
_polls: set[Callable[[], None]] = set()
_watcher: threading.Thread | None = None


@contextmanager
def polling(poll: Callable[[], None]) -> Iterator[None]:
    """Calls `poll` now and then from another thread, and never once the block has ended."""
    global _watcher
    with _lock:
        _polls.add(poll)
        if _watcher is None or not _watcher.is_alive():
            _watcher = threading.Thread(target=_watch, name="highs-interrupts", daemon=True)
            _watcher.start()
    try:
        yield
    finally:
        with _lock:
            _polls.remove(poll)


def _watch() -> None:
    global _watcher
    while True:
        time.sleep(_POLL_SECONDS)
        with _lock:
            if not _polls:
                _watcher = None
                return
            for poll in _polls:
                poll()
