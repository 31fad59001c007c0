"""The worker's hold on one solver process. No call blocks, however stuck that process is."""

import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from queue import Empty, SimpleQueue

import psutil

from airopt_workers.processes import Tethered, python_module
from airopt_workers.solver.messages import Died, Event, Load, Order

_MB = 2**20


class SolverProcess:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            command = python_module("airopt_workers.solver.child", str(theirs.fileno()))
            self._child = Tethered(command, pass_fds=[theirs.fileno()], stdout=sys.stderr)
        self.pid = self._child.pid
        self._connection = Connection(ours.detach())
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._asked_to_load: set[str] = set()
        for loop in (self._write, self._read):
            threading.Thread(target=loop, daemon=True).start()

    def send(self, order: Order) -> None:
        self._orders.put(order)

    def preload(self, kind: str) -> None:
        if kind not in self._asked_to_load:
            self._asked_to_load.add(kind)
            self.send(Load(kind))

    def receive(self, seconds: float) -> Event | None:
        try:
            return self._events.get(timeout=seconds)
        except Empty:
            return None

    @property
    def alive(self) -> bool:
        return self._child.alive

    @property
    def memory_mb(self) -> float:
        try:
            return psutil.Process(self.pid).memory_info().rss / _MB
        except psutil.Error:
            return 0

    @property
    def cpu_seconds(self) -> float:
        try:
            return sum(psutil.Process(self.pid).cpu_times()[:2])
        except psutil.Error:
            return 0

    def kill(self) -> int:
        self._orders.put(None)
        return self._child.end()

    def _write(self) -> None:
        with suppress(OSError):
            while (order := self._orders.get()) is not None:
                self._connection.send(order)

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._events.put(self._connection.recv())
        self._events.put(Died())


def default_memory_limit_mb(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """Below the container's limit, so that the job fails with a reason and the worker lives."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int((cgroup / name).read_text()))
    return int(0.85 * min(limits) / _MB)
