"""Which tenant a call belongs to."""

import hashlib
import hmac
from collections.abc import Mapping

from airopt_service.settings import DEFAULT_TENANT, Settings, tenants_by_key


class Keyring:
    def __init__(self, settings: Settings) -> None:
        tenants = tenants_by_key(settings.api_keys.get_secret_value()) if settings.api_keys else {}
        self._tenants = [(_digest(key.encode()), tenant) for key, tenant in tenants.items()]

    def tenant_of(self, headers: Mapping[bytes, bytes]) -> str | None:
        """None for a missing or unknown key. With no keys, all callers are one tenant."""
        if not self._tenants:
            return DEFAULT_TENANT
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        bearer = token.strip() if scheme.lower() == b"bearer" else b""
        offered = _digest(headers.get(b"x-api-key") or bearer)
        # Digests of one length, and no early exit: the time taken says nothing about any key.
        matches = [tenant for known, tenant in self._tenants if hmac.compare_digest(known, offered)]
        return matches[0] if matches else None


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
