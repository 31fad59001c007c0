"""What the API and `airopt serve` read from `AIROPT_*` environment variables."""

import base64
import os
import re
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import (
    BaseModel,
    Field,
    Json,
    PositiveInt,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from airopt_workers.settings import WorkerSettings

DEFAULT_TENANT = "default"
_ORIGIN = re.compile(r"\*|https?://[^/\s*]+")
_LEAST_SECRET_BYTES = 24
_KEY_ENTRY = re.compile(r"(?:([A-Za-z0-9][A-Za-z0-9_.-]{0,63}):)?([!-9;-~]+)")


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "airopt"


def entries_of(text: str) -> list[str]:
    return text.replace(",", " ").split()


def tenants_by_key(entries: str) -> dict[str, str]:
    """Reads `tenant:key,tenant:key`. No error quotes a key."""
    tenants: dict[str, str] = {}
    for number, entry in enumerate(entries_of(entries), start=1):
        if not (parts := _KEY_ENTRY.fullmatch(entry)):
            raise ValueError(
                f"entry {number} must read tenant:key, with a tenant of letters, digits, '.', '_' "
                "or '-', and an ASCII key with no colon"
            )
        tenant = parts[1] or DEFAULT_TENANT
        if tenants.setdefault(parts[2], tenant) != tenant:
            raise ValueError(f"entry {number} gives another tenant's key to {tenant!r}")
    if not tenants:
        raise ValueError("holds no key; unset it to run without keys")
    return tenants


class Webhook(BaseModel, extra="forbid", hide_input_in_errors=True):
    url: SecretStr
    secret: SecretStr  # several, separated by spaces, while one is being replaced

    def signing_keys(self) -> list[bytes]:
        secrets = entries_of(self.secret.get_secret_value())
        return [base64.b64decode(each.removeprefix("whsec_"), validate=True) for each in secrets]

    @property
    def is_local(self) -> bool:
        return urlsplit(self.url.get_secret_value()).hostname in ("127.0.0.1", "localhost", "::1")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        try:
            address = urlsplit(self.url.get_secret_value())
            usable = address.scheme in ("http", "https") and address.hostname and address.port != 0
            usable = usable and min(map(len, self.signing_keys())) >= _LEAST_SECRET_BYTES
        except ValueError:
            usable = False
        if not usable:
            raise ValueError(
                "each webhook needs an http:// or https:// url, and a secret that reads whsec_ and "
                f"then at least {_LEAST_SECRET_BYTES} bytes in base64"
            )
        return self


class Settings(WorkerSettings):
    host: str = Field(default="127.0.0.1", description="The address to listen on.")
    port: int = Field(default=8000, ge=0, le=65535, description="0 takes any free port.")
    data_dir: Path = Field(
        default_factory=_default_data_dir, description="Where the embedded server keeps its jobs."
    )
    store_dir: Path | None = Field(
        default=None, description="Set by `serve`: new jobs need room on this folder's disk."
    )
    workers: int = Field(default=1, ge=1, le=256, description="Workers that `serve` starts.")
    api_keys: SecretStr | None = Field(
        default=None, description="`tenant:key` entries, separated by commas or white space."
    )
    read_only_api_keys: SecretStr | None = Field(
        default=None, description="The same, for keys that can read and check but change no job."
    )
    urgent_tenants: str = Field(default="*", description="Who may send urgent jobs; `*` is all.")
    webhooks: Annotated[dict[str, Webhook], Json] | None = Field(
        default=None, description="JSON: for each tenant, the `url` and `secret` of its receiver."
    )
    cors_origins: str = Field(default="", description="Origins whose pages may call the API.")
    allow_anonymous: bool = Field(
        default=False, description="Listen beyond loopback although there are no keys."
    )
    result_ttl_seconds: float = Field(
        default=7 * 86_400, gt=0, le=10**9, description="How long an ended job is kept."
    )
    max_body_bytes: PositiveInt = Field(
        default=32 * 2**20, description="The largest body, before and after gzip."
    )
    max_json_depth: int = Field(default=32, ge=1, le=200, description="The deepest nesting.")
    max_json_objects: PositiveInt = Field(
        default=1_500_000, description="The most objects and lists in one body."
    )
    max_time_limit_seconds: float = Field(
        default=3600, gt=0, description="The longest time limit that a request may ask for."
    )
    max_queued_jobs: PositiveInt = Field(default=1000, description="Waiting jobs of each tenant.")
    max_waiting_calls: PositiveInt = Field(
        default=10_000, description="Long polls and event streams that one replica holds."
    )
    limits: Annotated[dict[str, dict[str, PositiveInt]], Json] | None = Field(
        default=None, description="JSON: for each kind, limits that replace the kind's own."
    )
    api_processes: PositiveInt = Field(
        default=2, description="Processes of each API replica that read large bodies."
    )
    api_memory_mb: PositiveInt = Field(
        default=600, description="The memory of those processes together, while they work."
    )
    api_cpu_seconds: float = Field(default=120, gt=0, description="The CPU time of one call.")

    @property
    def tenants(self) -> set[str]:
        given = (
            each.get_secret_value() for each in (self.api_keys, self.read_only_api_keys) if each
        )
        return {name for keys in given for name in tenants_by_key(keys).values()} or {
            DEFAULT_TENANT
        }

    def may_be_urgent(self, tenant: str) -> bool:
        return bool({"*", tenant} & {*entries_of(self.urgent_tenants)})

    @field_validator("read_only_api_keys")
    @classmethod
    def _no_key_twice(cls, keys: SecretStr | None, given: ValidationInfo) -> SecretStr | None:
        if keys and (others := given.data.get("api_keys")):
            both = [tenants_by_key(each.get_secret_value()).keys() for each in (keys, others)]
            if both[0] & both[1]:
                raise ValueError("repeats a key of AIROPT_API_KEYS")
        return keys

    @field_validator("webhooks")
    @classmethod
    def _known_tenants(cls, hooks: dict[str, Any] | None, given: ValidationInfo) -> Any:
        keys = given.data.get("api_keys")
        known = tenants_by_key(keys.get_secret_value()).values() if keys else [DEFAULT_TENANT]
        if unknown := sorted((hooks or {}).keys() - {*known}):
            raise ValueError(f"names the tenant {unknown[0]!r}, which has no key")
        return hooks

    @field_validator("cors_origins")
    @classmethod
    def _readable_origins(cls, origins: str) -> str:
        for each in entries_of(origins):
            if not _ORIGIN.fullmatch(each):
                raise ValueError(f"{each!r} must read like https://example.com, with no path, or *")
        return origins

    @field_validator("api_keys", "read_only_api_keys")
    @classmethod
    def _readable_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        if keys is not None:
            tenants_by_key(keys.get_secret_value())
        return keys

    @field_validator("limits")
    @classmethod
    def _known_limits(cls, limits: dict[str, Any] | None) -> dict[str, Any] | None:
        for name, own in (limits or {}).items():
            from airopt.problems.catalog import kind_named

            known = kind_named(name).limits
            if unknown := sorted(own.keys() - known.keys()):
                raise ValueError(f"{name} has no limit {unknown[0]!r}, only {', '.join(known)}")
        return limits
