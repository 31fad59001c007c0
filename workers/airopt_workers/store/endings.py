"""Wakes long polls the moment that their job ends, through one subscription for the process."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress

import redis.asyncio

from airopt_workers.job import Job
from airopt_workers.store.layout import ENDED_CHANNEL

# Redis does not keep a notice for a subscriber that is away, so waiters also look for themselves.
_LOOK_AGAIN_SECONDS = 2.0


class Endings:
    def __init__(self, client: redis.asyncio.Redis) -> None:
        self._client = client
        self._waiting: defaultdict[str, set[asyncio.Event]] = defaultdict(set)
        self._closing = False

    async def listen(self) -> None:
        """Runs until it is cancelled."""
        while True:
            with suppress(redis.RedisError, OSError):
                async with self._client.pubsub() as subscription:
                    await subscription.subscribe(ENDED_CHANNEL)
                    async for notice in subscription.listen():
                        if notice["type"] == "message":
                            self._wake(notice["data"].decode(errors="replace"))
            await asyncio.sleep(0.5)

    def _wake(self, job_id: str) -> None:
        for event in self._waiting.get(job_id, ()):
            event.set()

    def release_all(self) -> None:
        """Answers every long poll now, so that none holds up a shutdown."""
        self._closing = True
        for job_id in self._waiting:
            self._wake(job_id)

    async def wait(
        self, job_id: str, seconds: float, fetch: Callable[[], Awaitable[Job | None]]
    ) -> Job | None:
        """The job once it has ended or is gone, or as it stands after `seconds`."""
        clock, woken = asyncio.get_running_loop().time, asyncio.Event()
        deadline = clock() + seconds
        self._waiting[job_id].add(woken)
        try:
            while True:
                woken.clear()
                job = await fetch()
                if job is None or job.ended or self._closing or clock() >= deadline:
                    return job
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(min(deadline, clock() + _LOOK_AGAIN_SECONDS)):
                        await woken.wait()
        finally:
            self._waiting[job_id].discard(woken)
            if not self._waiting[job_id]:
                del self._waiting[job_id]
