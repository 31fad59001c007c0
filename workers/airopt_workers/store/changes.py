"""Tells long polls and event streams of changes, through one subscription for the process."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import redis.asyncio

from airopt_workers.store.connection import TIMEOUT_SECONDS
from airopt_workers.store.layout import CHANGED_CHANNEL
from airopt_workers.store.records import Record, record_of, revision_of
from airopt_workers.store.scripts import Scripts

# Redis keeps no notice for a subscriber that is away, so the process also looks for itself.
_LOOK_SECONDS, _LOOK_SECONDS_UNSUBSCRIBED = 2.0, 0.2
_JOBS_PER_LOOK = 250
_MOST_UNREAD = 64  # a reader that falls further behind misses the oldest


class Watcher:
    """One caller's view of one job. A record of None says that the job is gone."""

    def __init__(self, *, only_the_end: bool) -> None:
        self.unread: deque[Record | None] = deque(maxlen=_MOST_UNREAD)
        self.closed = False
        self._only_the_end = only_the_end
        self._woken = asyncio.Event()

    def tell(self, record: Record | None) -> None:
        if not self._only_the_end or record is None or "finished_ms" in record:
            self.unread.append(record)
            self._woken.set()

    def close(self, *_: object) -> None:
        self.closed = True
        self._woken.set()

    async def wait(self, seconds: float) -> None:
        """Until there is something unread, or the watcher is closed."""
        if not self.unread and not self.closed:
            self._woken.clear()
            timer = asyncio.get_running_loop().call_later(seconds, self._woken.set)
            try:
                await self._woken.wait()
            finally:
                timer.cancel()


@dataclass
class _Watched:
    record: Record | None
    watchers: set[Watcher] = field(default_factory=set)
    notices: int = 0


class Changes:
    def __init__(self, client: redis.asyncio.Redis, scripts: Scripts) -> None:
        self._client, self._run = client, scripts.run
        self._jobs: dict[str, _Watched] = {}
        self._unconfirmed: set[str] = set()
        self._look_now = asyncio.Event()
        self._subscribed = self._closing = False

    @contextmanager
    def watch(self, record: Record, *, only_the_end: bool = False) -> Iterator[Watcher]:
        """What happens to a job after `record`."""
        job_id, watcher = record["id"], Watcher(only_the_end=only_the_end)
        if (watched := self._jobs.get(job_id)) is None:
            watched = self._jobs[job_id] = _Watched(record)
            # It may have changed since it was read, when nobody here listened for it.
            self._unconfirmed.add(job_id)
            self._look_now.set()
        elif watched.record is None or revision_of(watched.record) > revision_of(record):
            watcher.tell(watched.record)
        watched.watchers.add(watcher)
        if self._closing:
            watcher.close()
        try:
            yield watcher
        finally:
            watched.watchers.discard(watcher)
            if not watched.watchers:
                del self._jobs[job_id]

    def release_all(self) -> None:
        """Ends every wait now, so that none holds up a shutdown."""
        self._closing = True
        for watched in self._jobs.values():
            for watcher in watched.watchers:
                watcher.close()

    async def listen(self) -> None:
        """Runs until it is cancelled."""
        while True:
            pause = 0.5
            try:
                async with self._client.pubsub() as subscription:
                    await self._hear(subscription)
            except redis.ResponseError:  # the user may not subscribe
                pause = 30
            except (redis.RedisError, OSError):
                pass
            self._subscribed = False
            await asyncio.sleep(pause)

    async def _hear(self, subscription: redis.asyncio.client.PubSub) -> None:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            await subscription.subscribe(CHANGED_CHANNEL)
        while True:
            notice = await subscription.get_message(timeout=TIMEOUT_SECONDS)
            if notice is None:  # a primary that vanished leaves its connections open and silent
                await subscription.ping()
                notice = await subscription.get_message(timeout=TIMEOUT_SECONDS)
            if notice is None:
                return
            self._subscribed = True
            if notice["type"] == "message":
                job_id, _, stored = notice["data"].partition(b" ")
                if watched := self._jobs.get(job_id.decode(errors="replace")):
                    watched.notices += 1
                    record = record_of(stored) if stored else None
                    if not record or revision_of(record) > revision_of(watched.record or {}):
                        _update(watched, record)

    async def look(self) -> None:
        """Runs until it is cancelled. However many wait, it asks about each job once."""
        clock = asyncio.get_running_loop().time
        looked_at_all = clock()
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS_UNSUBSCRIBED):
                    await self._look_now.wait()
            self._look_now.clear()
            ids, self._unconfirmed = list(self._unconfirmed), set()
            pause = _LOOK_SECONDS if self._subscribed else _LOOK_SECONDS_UNSUBSCRIBED
            if clock() >= looked_at_all + pause:
                ids, looked_at_all = list(self._jobs), clock()
            with suppress(redis.RedisError):
                for start in range(0, len(ids), _JOBS_PER_LOOK):
                    await self._look_at(ids[start : start + _JOBS_PER_LOOK])

    async def _look_at(self, ids: list[str]) -> None:
        asked, stamps = {}, []
        for job_id in ids:
            if (watched := self._jobs.get(job_id)) and watched.record:
                asked[job_id] = watched, watched.notices
                stamps += [job_id, f"{watched.record['state']} {revision_of(watched.record)}"]
        for changed_id, stored in await self._run("changes", *stamps) if stamps else ():
            watched, notices = asked[changed_id.decode()]
            record = record_of(stored) if stored else None
            newer = not record or revision_of(record) > revision_of(watched.record or {})
            # An older record is right after a failover, but not if a notice overtook this answer.
            if watched.record and (newer or notices == watched.notices):
                _update(watched, record)


def _update(watched: _Watched, record: Record | None) -> None:
    watched.record = record
    for watcher in watched.watchers:
        watcher.tell(record)
