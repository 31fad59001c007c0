"""One reading of the Redis URL, for the store's clients and for the broker alike."""

from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

import redis
import redis.asyncio
import redis.asyncio.retry
from redis.backoff import NoBackoff
from redis.retry import Retry

from airopt_workers.settings import WorkerSettings

TIMEOUT_SECONDS = 4
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")


def read_url(url: str) -> dict[str, Any]:
    """Connection arguments. No error quotes the URL, which may hold a password."""
    try:
        parts = urlsplit(url.strip())
        port = parts.port or 6379
    except ValueError:
        raise ValueError("is not a URL; percent-encode the password") from None
    query = dict(parse_qsl(parts.query))
    database = query.pop("db", "0")
    found: dict[str, Any] = {
        "username": unquote(parts.username or "") or None,
        "password": unquote(parts.password or "") or query.get("password"),
    }
    query.pop("password", None)
    if parts.scheme == "unix":
        found["unix_socket_path"] = unquote(parts.path)
    elif parts.scheme in ("redis", "rediss"):
        found |= {"host": parts.hostname or "localhost", "port": port}
        database = parts.path.strip("/") or database
    else:
        raise ValueError("must start with redis://, rediss:// or unix://")
    if parts.scheme == "rediss":
        found |= _tls_arguments(query)
    if not database.isdecimal() or parts.fragment:
        raise ValueError("must name its database by number; percent-encode the password")
    if query:
        raise ValueError("has an option that is unknown, or that needs rediss://")
    return {**found, "db": int(database)}


def _tls_arguments(query: dict[str, str]) -> dict[str, Any]:
    """Takes its options out of `query`."""
    wanted = query.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if wanted not in ("required", "optional", "none"):
        raise ValueError("must give ssl_cert_reqs as required, optional or none")
    by_name = query.pop("ssl_check_hostname", "true").lower() not in ("false", "no", "0")
    return {
        "ssl": True,
        "ssl_cert_reqs": wanted,
        "ssl_check_hostname": by_name and wanted != "none",
        **{name: query.pop(name) for name in _TLS_FILES if name in query},
    }


def connection_arguments(settings: WorkerSettings) -> dict[str, Any]:
    assert settings.redis_url, "the commands refuse to start without one"
    found = read_url(settings.redis_url.get_secret_value())
    if settings.redis_password and not found["password"]:
        found["password"] = settings.redis_password.get_secret_value()
    return found


def _client_arguments(settings: WorkerSettings) -> dict[str, Any]:
    return {
        **connection_arguments(settings),
        "socket_connect_timeout": TIMEOUT_SECONDS,
        "socket_keepalive": True,
        "protocol": 2,
    }


def connect(settings: WorkerSettings) -> redis.Redis:
    # One retry replaces a connection that a restart broke. Every script is safe to repeat.
    retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.Redis(**_client_arguments(settings), retry=retry, socket_timeout=TIMEOUT_SECONDS)


def connect_async(settings: WorkerSettings) -> redis.asyncio.Redis:
    """Its callers set their own deadlines: the client's would add a task to every call."""
    retry = redis.asyncio.retry.Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.asyncio.Redis(
        **_client_arguments(settings), retry=retry, socket_timeout=None, max_connections=4096
    )
