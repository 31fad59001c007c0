"""Runs heavy work away from the event loop, so that it never stalls other callers."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar, TypeVarTuple

from airopt_service.errors import RETRY_AFTER, ApiError

ResultT = TypeVar("ResultT")
ArgumentsT = TypeVarTuple("ArgumentsT")

# Reading this much holds the GIL for a few milliseconds at a time, which no caller notices.
SMALL_BYTES = 64 * 1024
_WAITING_PER_PROCESS = 32


class Offload:
    def __init__(self, processes: int) -> None:
        self._size = processes
        self._threads = ThreadPoolExecutor(2, thread_name_prefix="small-work")
        self._processes: ProcessPoolExecutor | None = None
        self._waiting = 0

    async def run(
        self,
        work: Callable[[*ArgumentsT], ResultT],
        *arguments: *ArgumentsT,
        size_bytes: int | None = None,
    ) -> ResultT:
        """Runs `work` in another process, or in a thread if its input is known to be small.

        `work` is a module-level function. Pass and return bytes rather than documents: they cross
        between processes without holding the GIL. `InputError` and `ApiError` cross too.
        """
        loop = asyncio.get_running_loop()
        if size_bytes is not None and size_bytes <= SMALL_BYTES:
            return await loop.run_in_executor(self._threads, work, *arguments)
        if self._waiting >= _WAITING_PER_PROCESS * self._size:
            raise ApiError(503, "Too many large requests are being read. Try again.", RETRY_AFTER)
        self._waiting += 1
        try:
            # The second turn is for a pool that broke while idle, or through another's request.
            for _ in range(2):
                pool = self._pool()
                try:
                    return await loop.run_in_executor(pool, work, *arguments)
                except BrokenProcessPool:
                    if self._processes is pool:
                        self._processes = None
            raise ApiError(503, "The process reading this request died. Try again.", RETRY_AFTER)
        finally:
            self._waiting -= 1

    def _pool(self) -> ProcessPoolExecutor:
        if self._processes is None:
            fresh = multiprocessing.get_context("spawn")
            self._processes = ProcessPoolExecutor(self._size, fresh, _serve_the_parent)
        return self._processes

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._processes:
            for child in multiprocessing.active_children():
                child.kill()
            self._processes.shutdown(cancel_futures=True)


def _serve_the_parent() -> None:
    """A pool process yields the CPU to the event loop, and ends when the API does."""

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(5)
    threading.Thread(target=exit_with_parent, daemon=True).start()
