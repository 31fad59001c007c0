"""Runs the store's scripts for the API, on a few connections that all calls share."""

import asyncio
from functools import cache
from typing import Any

import redis.asyncio

from airopt_workers.store.connection import TIMEOUT_SECONDS
from airopt_workers.store.layout import script

_CONNECTIONS = 16


class Scripts:
    def __init__(self, client: redis.asyncio.Redis) -> None:
        self._script = cache(lambda name: client.register_script(script(name)))
        self._connections = asyncio.Semaphore(_CONNECTIONS)
        self._timeouts = 0

    async def run(self, name: str, *arguments: str | bytes | float) -> Any:
        """Waiting for a connection is no failure, unless a call ahead times out meanwhile."""
        timeouts = self._timeouts
        async with self._connections:
            if timeouts == self._timeouts:
                try:
                    async with asyncio.timeout(TIMEOUT_SECONDS):
                        return await self._script(name)(args=arguments)
                except TimeoutError:
                    self._timeouts += 1
        raise redis.TimeoutError(f"No answer within {TIMEOUT_SECONDS} s.")
