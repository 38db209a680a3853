"""How large an input may be."""

import sys
from dataclasses import dataclass, fields

from slc.errors import LimitError


@dataclass(frozen=True)
class Limits:
    body_bytes: int = 256 * 2**20
    jobs: int = 1_000_000
    constraints: int = 1_000_000
    machines: int = 1_000_000
    coefficients: int = 20_000_000
    json_depth: int = 32
    name_length: int = 256
    time_limit: float = 7 * 24 * 3600

    def check(self, limit: str, amount: float, place: str | None = None) -> None:
        """Refuse `amount` if it is past the limit of that name."""
        most = getattr(self, limit)
        if amount > most:
            raise LimitError(f"past the {limit} limit of {most:,.15g}", place, limit=limit)


DEFAULT_LIMITS = Limits()
# For what was checked already, or will be by a service whose limits may be above the defaults.
NO_LIMITS = Limits(*[sys.maxsize] * len(fields(Limits)))
