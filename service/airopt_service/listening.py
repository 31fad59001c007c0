"""Opens the API's port, or says why not."""

import errno
import ipaddress
import socket

from airopt_service.settings import Settings

BACKLOG = 8192


class StartError(Exception):
    """The service cannot start; the message says what to change."""


def open_port(settings: Settings) -> socket.socket:
    place = f"{settings.host}:{settings.port}"
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        _refuse_open_door(settings, str(address[0]))
        return socket.create_server(address, family=family, backlog=BACKLOG)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise StartError(f"{place} is already in use. Choose another --port.") from None
        raise StartError(f"Cannot listen on {place}: {error}.") from None


def _refuse_open_door(settings: Settings, address: str) -> None:
    guarded = settings.api_keys or settings.read_only_api_keys or settings.allow_anonymous
    if not guarded and not ipaddress.ip_address(address).is_loopback:
        raise StartError(
            f"Refusing to listen on {settings.host} with no API keys. Set AIROPT_API_KEYS to "
            "tenant:key entries, or pass --allow-anonymous (AIROPT_ALLOW_ANONYMOUS=true)."
        )


def url_of(listener: socket.socket) -> str:
    """Where a caller on this machine finds the port."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
