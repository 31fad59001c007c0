"""Reads the Redis URL. No error quotes it, since it may hold a password."""

from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_SENTINEL_SCHEMES = ("redis+sentinel", "rediss+sentinel")
_NOT_A_URL = "is not a URL; percent-encode the password"


def read_url(url: str) -> dict[str, Any]:
    """Connection arguments; for Sentinel, `sentinel` in place of the host and port."""
    scheme, _, rest = url.strip().partition("://")
    try:
        # A list of hosts is no part of a standard URL, so it is read apart.
        hosts = rest.partition("/")[0].partition("?")[0].rpartition("@")[2]
        parts = urlsplit(url.strip().replace(hosts, "_") if "," in hosts else url.strip())
    except ValueError:
        raise ValueError(_NOT_A_URL) from None
    scheme, query = scheme.lower(), dict(parse_qsl(parts.query))
    database = query.pop("db", "0")
    found: dict[str, Any] = {
        "username": unquote(parts.username or "") or None,
        "password": unquote(parts.password or "") or query.get("password"),
    }
    query.pop("password", None)
    if parts.scheme == "unix":
        found["unix_socket_path"] = unquote(parts.path)
    elif scheme in ("redis", "rediss"):
        if "," in hosts:
            raise ValueError("names several hosts, which needs redis+sentinel://")
        found["host"], found["port"] = _address(hosts, 6379)
        database = parts.path.strip("/") or database
    elif scheme in _SENTINEL_SCHEMES:
        name, _, number = parts.path.strip("/").partition("/")
        if not name:
            raise ValueError("must name the primary: redis+sentinel://HOST,HOST/NAME/DATABASE")
        database = number or database
        found["sentinel"] = {
            "addresses": [_address(each, 26379) for each in hosts.split(",")],
            "name": unquote(name),
            "username": query.pop("sentinel_username", None),
            "password": query.pop("sentinel_password", None),
        }
    else:
        raise ValueError("must start with redis://, rediss://, redis+sentinel:// or unix://")
    if scheme.startswith("rediss"):
        found |= _tls_arguments(query)
    if not database.isdecimal() or parts.fragment:
        raise ValueError("must name its database by number; percent-encode the password")
    if query:
        raise ValueError("has an option that is unknown, or that needs rediss://")
    return {**found, "db": int(database)}


def _address(text: str, usual_port: int) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{text}")
        return parts.hostname or "localhost", parts.port or usual_port
    except ValueError:
        raise ValueError(_NOT_A_URL) from None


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
