"""Calls that stay open until a job changes: long polls and event streams."""

import asyncio
import resource
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from starlette.types import Receive

from airopt_service.errors import RETRY_AFTER, ApiError
from airopt_workers.store.changes import Changes, Watcher
from airopt_workers.store.records import Record

# For Redis, helpers, webhooks and calls that do not wait.
_RESERVED_FILES = 192


def raise_file_limit() -> None:
    """Each waiting caller holds a file, and the usual soft limit is 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (min(hard, 2**20) if hard > 0 else 2**20, 10_240):  # macOS stops at the second
        with suppress(ValueError, OSError):
            return resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return None


class WaitingRoom:
    def __init__(self, changes: Changes, most_calls: int, *, shared: bool) -> None:
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._places = min(most_calls, max(1, files - _RESERVED_FILES)) if files > 0 else most_calls
        # A tenant may take this much of what the others leave, so some is always left.
        self._share = 0.9 if shared else 1.0
        self._changes, self._taken = changes, Counter[str]()

    @contextmanager
    def watch(self, record: Record, receive: Receive, *, only_the_end: bool) -> Iterator[Watcher]:
        """The watcher is closed if the caller hangs up."""
        tenant = record["tenant"]
        others = self._taken.total() - self._taken[tenant]
        if self._taken[tenant] >= self._share * (self._places - others):
            detail = f"You have {self._taken[tenant]:,} long polls and event streams open."
            raise ApiError(429, f"{detail} That is all that this replica can hold.", RETRY_AFTER)
        with self._changes.watch(record, only_the_end=only_the_end) as watcher:
            self._taken[tenant] += 1
            hang_up = asyncio.create_task(_hang_up(receive))
            hang_up.add_done_callback(watcher.close)
            try:
                yield watcher
            finally:
                hang_up.cancel()
                self._taken[tenant] -= 1


async def _hang_up(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
