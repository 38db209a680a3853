"""Every SLC_* setting of the service. To add one, add a field to `Settings` and a row to the manual."""

import base64
import math
import os
from contextlib import suppress
from dataclasses import fields
from typing import Annotated, Any, Literal, get_args, get_origin

import msgspec
from msgspec import Meta

from slc.errors import InputError
from slc.model.limits import Limits
from slc_models.broker_url import broker_settings
from slc_models.storage.urls import database_url

_FEWEST_SECRET_BYTES = 24  # as Standard Webhooks demands

# A description ends the sentence "must be ...", which is the error.
_Count = Annotated[int, Meta(gt=0, description="a whole number above 0")]
_Positive = Annotated[float, Meta(gt=0, description="a number above 0")]


class Settings(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Each field is set by the environment variable of its name, in capitals and after `SLC_`."""

    database_url: str | None = None
    broker_url: str | None = None

    lease_seconds: Annotated[float, Meta(ge=0.5, le=3600, description="a number from 0.5 to 3600")] = 15.0
    slice_seconds: _Positive = 1.0
    max_attempts: _Count = 5
    retention_days: _Positive | None = None

    metrics_token: str | None = None
    webhook_hosts: str | None = None
    webhook_secret: str | None = None

    log_format: Literal["text", "json"] = "text"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_body_bytes: _Count = Limits.body_bytes
    max_jobs: _Count = Limits.jobs
    max_constraints: _Count = Limits.constraints
    max_machines: _Count = Limits.machines
    max_coefficients: _Count = Limits.coefficients
    max_json_depth: _Count = Limits.json_depth
    max_name_length: _Count = Limits.name_length
    max_time_limit: _Positive = Limits.time_limit
    max_unfinished_runs: _Count = 10_000

    def __post_init__(self) -> None:
        if self.database_url is not None:
            database_url(self.database_url)
        if self.broker_url is not None:
            _check_broker_url(self.broker_url)
        if self.webhook_secret is not None:
            _check_webhook_secret(self.webhook_secret)

    @property
    def limits(self) -> Limits:
        return Limits(**{limit.name: getattr(self, f"max_{limit.name}") for limit in fields(Limits)})

    def environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        return {f"SLC_{name.upper()}": str(value) for name, value in msgspec.to_builtins(self).items()}

    def __repr__(self) -> str:
        return "Settings(...)"  # several hold secrets


def load_settings(**overrides: Any) -> Settings:
    """Read the environment, in which an empty variable counts as unset.

    Raises:
        InputError: A variable is wrong. The error names it but not its value, which may hold a password.
    """
    given = {name.upper(): text for name, text in os.environ.items() if text}
    values = {
        field.name: _parsed(given[variable], field.type, variable)
        for field in msgspec.structs.fields(Settings)
        if (variable := f"SLC_{field.name.upper()}") in given and field.name not in overrides
    }
    return Settings(**values, **overrides)


def _parsed(text: str, kind: Any, variable: str) -> Any:
    if get_origin(kind) is Literal:
        if text.lower() not in get_args(kind):
            raise InputError(f"must be one of {', '.join(get_args(kind))}", variable)
        return text.lower()
    if get_origin(kind) is not Annotated:  # text, or an optional value
        return text if str in (kind, *get_args(kind)) else _parsed(text, get_args(kind)[0], variable)
    try:
        number = float(text)  # which reads more forms than JSON has, such as .5 and 10_000
        if math.isfinite(number):
            return msgspec.convert(number, kind, strict=False)
    except (ValueError, OverflowError, msgspec.ValidationError):
        pass
    raise InputError(f"must be {get_args(kind)[1].description}", variable)


def _check_webhook_secret(text: str) -> None:
    with suppress(ValueError):
        if len(base64.b64decode(text.removeprefix("whsec_"), validate=True)) >= _FEWEST_SECRET_BYTES:
            return
    form = f"at least {_FEWEST_SECRET_BYTES} random bytes in base64, after an optional whsec_"
    raise InputError(f"must be {form}; `openssl rand -base64 32` makes them", "SLC_WEBHOOK_SECRET")


def _check_broker_url(text: str) -> None:
    try:
        broker_settings(text)
    except ValueError as error:
        raise InputError(str(error), "SLC_BROKER_URL") from None
