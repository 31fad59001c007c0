"""Which tenant a call belongs to, and what it may do."""

import hashlib
import hmac
from collections.abc import Mapping
from typing import NamedTuple

from airopt_service.settings import DEFAULT_TENANT, Settings, tenants_by_key

# These take a body, but store nothing.
_READING_POSTS = ("/check", "/check/report", "/import", "/import/map", "/outline")


class Caller(NamedTuple):
    tenant: str
    read_only: bool = False

    def may(self, method: str, path: str) -> bool:
        reads = method in ("GET", "HEAD") or (method == "POST" and path.endswith(_READING_POSTS))
        return reads or not self.read_only


class Keyring:
    def __init__(self, settings: Settings) -> None:
        self._callers = [
            (_digest(key.encode()), Caller(tenant, read_only))
            for keys, read_only in ((settings.api_keys, False), (settings.read_only_api_keys, True))
            if keys
            for key, tenant in tenants_by_key(keys.get_secret_value()).items()
        ]

    def caller_of(self, headers: Mapping[bytes, bytes]) -> Caller | None:
        """None for a missing or unknown key. With no keys, all callers are one tenant."""
        if not self._callers:
            return Caller(DEFAULT_TENANT)
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        bearer = token.strip() if scheme.lower() == b"bearer" else b""
        offered = _digest(headers.get(b"x-api-key") or bearer)
        # Digests of one length, and no early exit: the time taken says nothing about any key.
        matches = [caller for known, caller in self._callers if hmac.compare_digest(known, offered)]
        return matches[0] if matches else None


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
