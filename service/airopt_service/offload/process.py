"""The API's hold on its helper processes. No call blocks the event loop."""

import asyncio
import os
import pickle
import socket
import sys
from contextlib import suppress
from typing import Any

import psutil

from airopt_service.offload import helper
from airopt_service.offload.helper import NUMBER, framed
from airopt_workers.processes import Tethered, python_module


class HelperDiedError(Exception):
    pass


class Helper:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._process: psutil.Process | None = None
        self.refusal: Exception | None = None  # why it was killed

    async def start(self, niceness: int) -> None:
        try:
            self._process = psutil.Process(NUMBER.unpack(await self._read(NUMBER.size))[0])
            self._process.nice(min(self._process.nice() + niceness, 19))
        except (OSError, psutil.Error):
            raise HelperDiedError from None

    async def ask(self, *message: object) -> Any:
        try:
            for piece in framed(message):
                await asyncio.get_running_loop().sock_sendall(self._connection, piece)
            return pickle.loads(await self._read(*NUMBER.unpack(await self._read(NUMBER.size))))
        except OSError:
            raise self.refusal or HelperDiedError from None

    async def _read(self, size: int) -> bytearray:
        rest = memoryview(received := bytearray(size))
        while rest:
            count = await asyncio.get_running_loop().sock_recv_into(self._connection, rest)
            if not count:
                raise ConnectionResetError
            rest = rest[count:]
        return received

    @property
    def memory_mb(self) -> float:
        with suppress(psutil.Error):
            return self._process.memory_info().rss / 2**20 if self._process else 0
        return 0

    @property
    def cpu_seconds(self) -> float:
        with suppress(psutil.Error):
            return sum(self._process.cpu_times()[:2]) if self._process else 0
        return 0

    def kill(self, refusal: Exception | None = None) -> None:
        self.refusal = refusal
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.kill()
        self._connection.close()


class Origin:
    """A loaded process that forks helpers, so that a new one costs milliseconds."""

    def __init__(self) -> None:
        self._orders, theirs = socket.socketpair()
        with theirs:
            self.child = Tethered(
                python_module(helper.__name__, str(theirs.fileno())),
                pass_fds=[theirs.fileno()],
                stdout=sys.stderr,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # threads do not survive a fork
            )

    def fork(self) -> Helper:
        ours, theirs = socket.socketpair()
        with theirs, suppress(OSError):  # if it has died, so will the helper seem to
            socket.send_fds(self._orders, [b"."], [theirs.fileno()])
        ours.setblocking(False)
        return Helper(ours)

    def close(self) -> None:
        self._orders.close()
        self.child.end()
