"""What the API and `airopt serve` read from `AIROPT_*` environment variables."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, Json, PositiveInt, SecretStr, field_validator

from airopt_workers.settings import WorkerSettings

DEFAULT_TENANT = "default"
_KEY_ENTRY = re.compile(r"(?:([A-Za-z0-9][A-Za-z0-9_.-]{0,63}):)?([!-9;-~]+)")


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "airopt"


def tenants_by_key(entries: str) -> dict[str, str]:
    """Reads `tenant:key,tenant:key`. No error quotes a key."""
    tenants: dict[str, str] = {}
    for number, entry in enumerate(entries.replace(",", " ").split(), start=1):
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


class Settings(WorkerSettings):
    host: str = Field(default="127.0.0.1", description="The address to listen on.")
    port: int = Field(default=8000, ge=0, le=65535, description="0 takes any free port.")
    data_dir: Path = Field(
        default_factory=_default_data_dir, description="Where the embedded server keeps its jobs."
    )
    workers: int = Field(default=1, ge=1, le=256, description="Workers that `serve` starts.")
    api_keys: SecretStr | None = Field(
        default=None, description="`tenant:key` entries, separated by commas or white space."
    )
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
    max_time_limit_seconds: float = Field(
        default=3600, gt=0, description="The longest time limit that a request may ask for."
    )
    max_queued_jobs: PositiveInt = Field(default=1000, description="Waiting jobs of each tenant.")
    limits: Annotated[dict[str, dict[str, PositiveInt]], Json] | None = Field(
        default=None, description="JSON: for each kind, limits that replace the kind's own."
    )
    api_processes: PositiveInt = Field(
        default=2, description="Processes of each API replica that read large bodies."
    )

    @field_validator("api_keys")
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
