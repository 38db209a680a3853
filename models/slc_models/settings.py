"""Every SLC_* setting of the service."""

from dataclasses import fields
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from slc.errors import InputError
from slc.model.limits import Limits

_DATABASE_FORM = "must look like postgresql://user:password@host/name or sqlite:///file, with signs percent-encoded"
_BROKER_FORM = "must look like redis://:password@host:6379/0, rediss://... or redis+socket:///file"
_AnyCase = BeforeValidator(str.lower)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SLC_", env_ignore_empty=True, frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)

    lease_seconds: float = Field(default=15.0, ge=0.5, le=3600)
    slice_seconds: PositiveFloat = 1.0
    max_attempts: PositiveInt = 5
    retention_days: PositiveFloat | None = None

    log_format: Annotated[Literal["text", "json"], _AnyCase] = "text"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], _AnyCase] = "info"

    max_body_bytes: PositiveInt = Limits.body_bytes
    max_jobs: PositiveInt = Limits.jobs
    max_constraints: PositiveInt = Limits.constraints
    max_machines: PositiveInt = Limits.machines
    max_coefficients: PositiveInt = Limits.coefficients
    max_json_depth: PositiveInt = Limits.json_depth
    max_name_length: PositiveInt = Limits.name_length
    max_time_limit: PositiveFloat = Limits.time_limit
    max_unfinished_runs: PositiveInt = 10_000

    @property
    def limits(self) -> Limits:
        return Limits(**{limit.name: getattr(self, f"max_{limit.name}") for limit in fields(Limits)})

    @field_validator("database_url")
    @classmethod
    def _check_database_url(cls, text: str | None) -> str | None:
        if text is None:
            return None
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise ValueError(_DATABASE_FORM) from None
        backend = url.get_backend_name()
        is_file = backend == "sqlite" and url.database not in (None, "", ":memory:") and not url.host
        # An unencoded @ would move the end of the password into the host's name, and so into error messages.
        is_server = backend in ("postgres", "postgresql") and "@" not in f"{url.host}{url.database}"
        if not (is_file or is_server):
            raise ValueError(_DATABASE_FORM)
        return text

    @field_validator("broker_url")
    @classmethod
    def _check_broker_url(cls, text: str | None) -> str | None:
        if text is None:
            return None
        try:
            url = urlsplit(text)
            number = url.path.strip("/") or "0"
            is_server = url.scheme in ("redis", "rediss") and url.port != 0 and number.isdigit()
        except ValueError:
            raise ValueError(_BROKER_FORM) from None
        if not (is_server or (url.scheme == "redis+socket" and url.path)):
            raise ValueError(_BROKER_FORM)
        return text


def load_settings(**overrides: Any) -> Settings:
    """Read the environment. A fault names its variable but not its value, which may hold a password."""
    try:
        return Settings(**overrides)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
        raise InputError(cause, f"SLC_{fault['loc'][0]}".upper()) from None
