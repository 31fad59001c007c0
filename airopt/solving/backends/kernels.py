"""Loads a method's kernels from the cache, or compiles them while other methods work."""

import fcntl
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable

from airopt.solving.backends.compiled import INTERPRETED, NotCompiledError, cached_only
from airopt.solving.backends.kernel_cache import writable_folder

log = logging.getLogger(__name__)


class Kernels:
    """The compiled code of one method.

    `warm_up` is a module's own function. It calls each kernel once, on a tiny input with the
    types of a real one, in the calling thread.
    """

    def __init__(self, name: str, warm_up: Callable[[], object]) -> None:
        self.name = name
        self.loaded = INTERPRETED
        self._warm_up = warm_up
        self._lock = threading.Lock()
        self._missing = False  # the cache was tried, and nothing has been compiled since
        self._compiler: threading.Thread | None = None

    def load(self) -> None:
        """Waits for the kernels, and says so where they must be compiled."""
        if not self.ready():
            log.warning("Compiling %s. This happens once, and can take a minute.", self.name)
            with self._lock:
                self._warm_up()
                self.loaded = True

    def ready(self) -> bool:
        """Loads the kernels if they are in the cache. It never compiles."""
        with self._lock:
            if not self.loaded and not self._missing:
                try:
                    with cached_only():
                        self._warm_up()
                    self.loaded = True
                except NotCompiledError:
                    self._missing = True
        return self.loaded

    def compile_in_background(self) -> None:
        with self._lock:
            if not self.loaded and self._compiler is None:
                log.warning("Compiling %s, once. It joins the search when it is ready.", self.name)
                self._compiler = threading.Thread(target=self._compile, daemon=True)
                self._compiler.start()

    def _compile(self) -> None:
        """In another process, since compiling holds the GIL. It finishes even if this one ends."""
        if folder := writable_folder():
            module, function = self._warm_up.__module__, self._warm_up.__name__
            code = f"import os; os.nice(10); from {module} import {function} as f; f()"
            with (folder / "compiler.lock").open("w") as lock:
                # One compiler at a time leaves the search its cores, and none repeats another.
                fcntl.flock(lock, fcntl.LOCK_EX)
                subprocess.run(
                    [sys.executable, "-P", "-c", code],
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                    stdin=lock,  # so that the child holds the lock for as long as it lives
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    process_group=0,
                    check=False,
                )
        # This loads what the child compiled. If it failed, the same is compiled here.
        self._warm_up()
        self.loaded = True
