"""Child processes that cannot outlive their parent, and that hold no more memory than they must."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

_PR_SET_PDEATHSIG = 1


class Tethered:
    """A child that dies with this process, even after kill -9.

    Start it from the main thread: Linux ties the child to the thread that made it. It has a
    process group of its own, so Ctrl-C reaches only the parent, which stops things in order.
    """

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        linux = sys.platform == "linux"
        tie = partial(_die_with, os.getpid(), ctypes.CDLL(None).prctl) if linux else None
        self.process: subprocess.Popen[Any] = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, process_group=0, preexec_fn=tie, **options
        )
        self.pid = self.process.pid
        self._watcher = None if linux else _watch(self.pid)

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def ask_to_end(self) -> None:
        self.process.terminate()

    def end(self, patience_seconds: float = 0) -> int:
        """Kills the child unless it ends in time, and returns its exit status."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience_seconds)
        self.process.kill()
        if self._watcher:
            self._watcher.kill()
            self._watcher.communicate()
            self._watcher = None
        return self.process.wait()


def _die_with(parent: int, prctl: Any) -> None:
    prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def die_with_parent(parent: int) -> None:
    """For a forked child. Without prctl, it must notice by itself."""
    if sys.platform == "linux":
        _die_with(parent, ctypes.CDLL(None).prctl)


def _watch(pid: int) -> "subprocess.Popen[bytes]":
    """Without prctl: a shell that kills the child when this process's end of a pipe closes."""
    command = ["/bin/sh", "-c", f"read _; kill -9 {pid}"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)


def be_killed_first() -> None:
    """Short of memory, the kernel should take this process, and not its parent."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def release_free_pages() -> None:
    with suppress(AttributeError):  # only glibc has it, and only glibc hoards freed pages
        ctypes.CDLL(None).malloc_trim(0)


def python_module(name: str, *arguments: str) -> list[str]:
    # -P keeps the working directory, which may hold any file, off the import path.
    return [sys.executable, "-P", "-m", name, *arguments]


def describe_exit(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
