"""Settings, read from WEAROUT_* variables."""

import base64
import binascii
import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

MIN_SECRET_BYTES = 24  # The least that Standard Webhooks allows.


def usable_cores() -> int:
    """The cores that this process may use, allowing for a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    return cores


def _split_commas(value: Any) -> Any:
    return [item.strip() for item in value.split(",") if item.strip()] if isinstance(value, str) else value


_COMMAS = BeforeValidator(_split_commas)


class Settings(BaseSettings):
    """Each is described in docs/deployment.md."""

    model_config = SettingsConfigDict(env_prefix="WEAROUT_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Path("wearout-data")
    database_url: SecretStr | None = None
    workers: int = Field(default_factory=usable_cores, ge=0, le=1024)
    request_processes: int = Field(2, ge=1, le=64)
    api_keys: Annotated[list[SecretStr], NoDecode, _COMMAS] = []
    allow_no_keys: bool = False
    allowed_hosts: Annotated[list[str], NoDecode, _COMMAS] = []
    root_path: str = Field("", pattern=r"^[\w./~-]*$")
    max_queued_jobs: int = Field(200, ge=1)
    retention_days: float | None = Field(None, gt=0, allow_inf_nan=False)
    callback_hosts: Annotated[list[str], NoDecode, _COMMAS] = []
    callback_secret: SecretStr | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("root_path")
    @classmethod
    def _one_leading_slash(cls, path: str) -> str:
        return f"/{path.strip('/')}".rstrip("/")

    @field_validator("database_url")
    @classmethod
    def _postgresql(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
            raise ValueError("Give a postgresql:// URL, or leave it unset to keep jobs in WEAROUT_DATA_DIR")
        return url

    @model_validator(mode="after")
    def _callbacks_are_signed(self) -> Self:
        if self.callback_hosts and len(self.callback_key) < MIN_SECRET_BYTES:
            raise ValueError(
                f"WEAROUT_CALLBACK_HOSTS needs WEAROUT_CALLBACK_SECRET: whsec_ and then {MIN_SECRET_BYTES} or more "
                "random bytes in base64"
            )
        return self

    @property
    def callback_key(self) -> bytes:
        """The signing key, or nothing if the secret is absent or malformed."""
        text = self.callback_secret.get_secret_value() if self.callback_secret else ""
        try:
            return base64.b64decode(text.removeprefix("whsec_"), validate=True)
        except (binascii.Error, ValueError):
            return b""
