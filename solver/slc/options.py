"""The options of a solve, checked the same way for Python, JSON, the query string and the command line."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from typing import Any

from slc.errors import InputError, suggestion
from slc.limits import DEFAULT_LIMITS, Limits

_LARGEST_SEED = 2**63 - 1


@dataclass(frozen=True)
class Options:
    algorithm: str = "auto"
    time_limit: float = 60.0
    gap: float = 1e-4
    epsilon: float = 0.1
    exhaustive: bool = False
    seed: int = 0
    machines: int | None = None  # overrides the instance's own

    @staticmethod
    def parse(given: Mapping[str, object], limits: Limits = DEFAULT_LIMITS) -> "Options":
        """Check values, or their spellings as text. None means the default."""
        values: dict[str, Any] = {}
        for name, value in given.items():
            if name not in _RULES:
                raise InputError(f"unknown option{suggestion(name, _RULES)}", name[:80])
            if value is None:
                continue
            convert, allowed, wanted = _RULES[name]
            try:
                values[name] = convert(value)
                valid = allowed(values[name])
            except (ValueError, OverflowError):
                valid = False
            if not valid:
                raise InputError(f"must be {wanted}, not {value!r:.80}", name)
        values.setdefault("time_limit", min(Options.time_limit, limits.time_limit))
        options = Options(**values)
        limits.check("time_limit", options.time_limit, "time_limit")
        limits.check("machines", options.machines or 1, "machines")
        return options

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError
    return value


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise ValueError
    return float(value)


def _whole(value: object) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise ValueError
    return int(value)


def _flag(value: object) -> bool:
    spelling = str(value).lower()
    if spelling not in ("true", "false", "1", "0"):
        raise ValueError
    return spelling in ("true", "1")


_RULES: dict[str, tuple[Callable[[object], Any], Callable[[Any], bool], str]] = {
    "algorithm": (_text, bool, "an algorithm's name"),
    "time_limit": (_number, lambda seconds: 0 < seconds < math.inf, "a positive number of seconds"),
    "gap": (_number, lambda gap: 0 <= gap < 1, "a number from 0 up to, but not including, 1"),
    "epsilon": (_number, lambda epsilon: 0 < epsilon < 1, "a number strictly between 0 and 1"),
    "exhaustive": (_flag, lambda _: True, "true or false"),
    "seed": (_whole, lambda seed: 0 <= seed <= _LARGEST_SEED, "a whole number from 0 to 2^63 - 1"),
    "machines": (_whole, lambda machines: machines >= 1, "a whole number of at least 1"),
}
