"""Connections that follow the primary, for the store's clients and for the broker alike."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis
import redis.asyncio
import redis.asyncio.retry
from redis.backoff import NoBackoff
from redis.retry import Retry

from airopt_workers.redis_url import read_url
from airopt_workers.settings import WorkerSettings

TIMEOUT_SECONDS = 4
_SENTINEL_SECONDS = 1
_DEMOTED = ("readonly replica", "instance state changed")


def connection_arguments(settings: WorkerSettings) -> dict[str, Any]:
    assert settings.redis_url, "the commands refuse to start without one"
    found = read_url(settings.redis_url.get_secret_value())
    for login, apart in (
        (found, settings.redis_password),
        (found.get("sentinel"), settings.redis_sentinel_password),
    ):
        if login and apart and not login["password"]:
            login["password"] = apart.get_secret_value()
    return found


def _is_from_a_replica(error: redis.ResponseError) -> bool:
    replica_errors = redis.ReadOnlyError | redis.exceptions.MasterDownError
    return isinstance(error, replica_errors) or any(words in str(error) for words in _DEMOTED)


@contextmanager
def _own_list(sentinels: Any) -> Iterator[Any]:
    """The library reorders its list in place, and loses entries where look-ups overlap."""
    own = copy.copy(sentinels)
    own.sentinels = list(sentinels.sentinels)
    yield own
    sentinels.sentinels = own.sentinels


def _following(base: Any, sentinels: Any, name: str) -> type:
    """A demoted primary keeps its connections open. They are closed here, and made anew."""

    class Connection(base):  # type: ignore[misc]
        def _connect(self) -> Any:
            if sentinels:
                with _own_list(sentinels) as own:
                    self.host, self.port = own.discover_master(name)
            return super()._connect()

        def read_response(self, *arguments: Any, **options: Any) -> Any:
            try:
                return super().read_response(*arguments, **options)
            except redis.ResponseError as error:
                if not _is_from_a_replica(error):
                    raise
                self.disconnect()
                raise redis.ConnectionError(f"The server is a replica: {error}") from None

    return Connection


def _following_async(base: Any, sentinels: Any, name: str) -> type:
    class Connection(base):  # type: ignore[misc]
        async def _connect(self) -> None:
            if sentinels:
                with _own_list(sentinels) as own:
                    self.host, self.port = await own.discover_master(name)
            await super()._connect()

        async def read_response(self, *arguments: Any, **options: Any) -> Any:
            try:
                return await super().read_response(*arguments, **options)
            except redis.ResponseError as error:
                if not _is_from_a_replica(error):
                    raise
                await self.disconnect()
                raise redis.ConnectionError(f"The server is a replica: {error}") from None

    return Connection


def pool_arguments(settings: WorkerSettings, *, asynchronous: bool = False) -> dict[str, Any]:
    library: Any = redis.asyncio if asynchronous else redis
    found = connection_arguments(settings)
    sentinels, name = None, ""
    if watchers := found.pop("sentinel", None):
        tls = {option: value for option, value in found.items() if option.startswith("ssl")}
        addresses, name = watchers.pop("addresses"), watchers.pop("name")
        waits = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_SECONDS)
        options = {**watchers, **tls, **waits, "protocol": 2}
        sentinels = library.Sentinel(addresses, sentinel_kwargs=options)
    if path := found.pop("unix_socket_path", None):
        base, found["path"] = library.UnixDomainSocketConnection, path
    else:
        base = library.SSLConnection if found.pop("ssl", False) else library.Connection
        found["socket_keepalive"] = True
    following = _following_async if asynchronous else _following
    return {
        **found,
        "connection_class": following(base, sentinels, name),
        "socket_connect_timeout": TIMEOUT_SECONDS,
        # The API sets its own deadlines: the client's would add a task to every call.
        "socket_timeout": None if asynchronous else TIMEOUT_SECONDS,
        "protocol": 2,
    }


def connect(settings: WorkerSettings) -> redis.Redis:
    # One retry replaces a connection that a restart broke. Every script is safe to repeat.
    retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.Redis.from_pool(redis.ConnectionPool(**pool_arguments(settings), retry=retry))


def connect_async(settings: WorkerSettings) -> redis.asyncio.Redis:
    retry = redis.asyncio.retry.Retry(NoBackoff(), 1, (redis.ConnectionError,))
    arguments = pool_arguments(settings, asynchronous=True)
    return redis.asyncio.Redis.from_pool(redis.asyncio.ConnectionPool(**arguments, retry=retry))
