"""Two lanes of helpers. Size does not tell how long work takes, so small work is simply tried."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar, TypeVarTuple

from airopt_service.errors import RETRY_AFTER, ApiError
from airopt_service.offload.process import Helper, HelperDiedError, Origin
from airopt_service.settings import Settings
from airopt_service.shares import Shares

ResultT = TypeVar("ResultT")
ArgumentsT = TypeVarTuple("ArgumentsT")

QUICK_BYTES = 512 * 1024
_QUICK_CPU_SECONDS = 0.25
_QUICK_HELPERS = 2
_LARGEST_IDLE_MB = 200
_WATCH_SECONDS = 0.05
_DYING_SECONDS = 0.5  # a killed process seems alive until it is next scheduled


@dataclass
class _Lane:
    turns: Shares
    niceness: int
    cpu_seconds: float  # after which the helper ends itself; 0 for never
    idle: list[Helper] = field(default_factory=list)
    busy: dict[Helper, float] = field(default_factory=dict)  # with its CPU time at the start


class Offload:
    def __init__(self, settings: Settings) -> None:
        def turns(helpers: int, most_waiting: int) -> Shares:
            # Where there are several tenants, none may have every helper of a lane.
            each = max(1, helpers - 1) if len(settings.tenants) > 1 else helpers
            return Shares(helpers, each, most_waiting, "bodies")

        self._settings = settings
        self._quick = _Lane(turns(_QUICK_HELPERS, 2000), 0, _QUICK_CPU_SECONDS)
        self._slow = _Lane(turns(settings.api_processes, 256), 10, 0)
        self._origin = Origin()

    async def run(
        self,
        work: Callable[[*ArgumentsT], ResultT],
        *arguments: *ArgumentsT,
        size_bytes: int | None = None,
    ) -> ResultT:
        """Runs `work` in another process: first in the quick lane, if its input is small.

        `work` is a module-level function with no side effects. Pass and return bytes rather than
        documents: they cross between processes at little cost. `InputError` and `ApiError` do too.
        """
        small = size_bytes is not None and size_bytes <= QUICK_BYTES
        # The last try is for helpers that died while idle, or an origin that was dying.
        for lane in (*[self._quick] * small, self._slow, self._slow):
            with suppress(HelperDiedError):
                result: ResultT = await self._run_in(lane, work, arguments)
                return result
            if lane is self._slow:
                while lane.idle:
                    lane.idle.pop().close()
                await asyncio.sleep(_DYING_SECONDS)
        raise ApiError(503, "The process reading this request died. Try again.", RETRY_AFTER)

    async def _run_in(self, lane: _Lane, work: object, arguments: object) -> Any:
        await lane.turns.hold()
        try:
            result, error = await self._ask(lane, work, arguments)
        finally:
            lane.turns.let_go()
        if error:
            try:
                raise error
            finally:
                del error  # a cycle through this frame would keep the body until a collection
        return result

    async def _ask(self, lane: _Lane, work: object, arguments: object) -> Any:
        if not self._origin.child.alive:  # its helpers died with it
            self.close()
            self._origin = Origin()
        fresh = not lane.idle
        helper = self._origin.fork() if fresh else lane.idle.pop()
        try:
            if fresh:
                await helper.start(lane.niceness)
            lane.busy[helper] = helper.cpu_seconds if lane is self._slow else 0
            outcome = await helper.ask(work, arguments, lane.cpu_seconds)
        except BaseException:
            helper.close()
            raise
        finally:
            lane.busy.pop(helper, None)
        if helper.refusal or helper.memory_mb > _LARGEST_IDLE_MB:
            helper.close()
        else:
            lane.idle.append(helper)
        return outcome

    async def watch(self) -> None:
        """Holds the slow lane to its memory and time. Runs until it is cancelled."""
        most_mb, most_seconds = self._settings.api_memory_mb, self._settings.api_cpu_seconds
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            busy = {each: began for each, began in self._slow.busy.items() if not each.refusal}
            sizes = {helper: helper.memory_mb for helper in busy}
            idle = self._slow.idle
            while busy and idle and sum(sizes.values()) + sum(h.memory_mb for h in idle) > most_mb:
                idle.pop().close()
            if sum(sizes.values()) > most_mb:
                largest = max(sizes, key=sizes.__getitem__)
                crowded = ApiError(503, "Other large calls hold the memory for now.", RETRY_AFTER)
                too_large = _too_much(f"{most_mb:,} MB", "AIROPT_API_MEMORY_MB")
                largest.kill(too_large if sizes[largest] > most_mb else crowded)
            for helper, began in busy.items():
                if helper.cpu_seconds - began > most_seconds:
                    helper.kill(_too_much(f"{most_seconds:g} s of CPU", "AIROPT_API_CPU_SECONDS"))

    def close(self) -> None:
        self._origin.close()
        for lane in (self._quick, self._slow):
            while lane.idle:
                lane.idle.pop().close()


def _too_much(limit: str, setting: str) -> ApiError:
    return ApiError(413, f"This call needs more than the limit of {limit} ({setting}).")
