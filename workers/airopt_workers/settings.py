"""What a worker reads from `AIROPT_*` environment variables. The API reads these too."""

from typing import Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from airopt_workers.redis_url import read_url


class WorkerSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="AIROPT_",
        env_ignore_empty=True,
        enable_decoding=False,
        hide_input_in_errors=True,
        allow_inf_nan=False,
    )

    redis_url: SecretStr | None = Field(
        default=None, description="Store and broker: a Redis, Sentinel or unix:// URL."
    )
    redis_password: SecretStr | None = Field(
        default=None, description="Used where the URL holds no password; needs no escaping."
    )
    redis_sentinel_password: SecretStr | None = Field(
        default=None, description="The sentinels' own password, where the URL holds none."
    )
    lease_seconds: float = Field(
        default=8, ge=1, description="How long a silent worker keeps its job."
    )
    max_attempts: int = Field(default=3, ge=1, description="Crashes after which a job fails.")
    max_overtakes: int = Field(
        default=20, ge=1, description="More urgent jobs that may start before a waiting one does."
    )
    memory_limit_mb: int | None = Field(
        default=None,
        ge=1,
        description="The solver's cap. Default: 85% of the container's or machine's memory.",
    )
    overrun_seconds: float = Field(
        default=5, ge=0, description="How long past its time limit a solver may run."
    )
    shutdown_grace_seconds: float = Field(
        default=5, ge=0, description="How long a solver or a request gets to stop after SIGTERM."
    )
    preload: bool = Field(default=True, description="Compile and load every solver while idle.")
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="The least level that is logged."
    )
    log_format: Literal["auto", "json", "text"] = Field(
        default="auto", description="`auto` is text on a terminal and JSON elsewhere."
    )

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value

    @field_validator("redis_url")
    @classmethod
    def _readable_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            read_url(url.get_secret_value())
        return url
