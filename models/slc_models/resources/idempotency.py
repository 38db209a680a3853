"""Tell a repeated request from another one under the same Idempotency-Key.

Only the two requests are compared. So a retry finds what the first made even if it could not be accepted anew, as when
its `start` run is gone, and even if an earlier release stored the first.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from slc.model.options import Options
from slc.model.result import ResultData
from slc_models.resources.keys import text_hash

_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])*)"')  # a string of RFC 8941, which is what the header's draft asks for
_SENT_START = "result:"
_EARLIER_SENT_START = "sha256:"  # of that release's first subproblem, which cannot be made again


def unquoted(header: str) -> str:
    quoted = _QUOTED.fullmatch(header)
    return re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else header


def stored_hash(header: str | None) -> str | None:
    return None if header is None else text_hash(unquoted(header))


def first_under(sql: sa.Connection, table: sa.Table, owner: str, header: str | None) -> sa.Row[Any] | None:
    """The run or comparison that has this key. Schema 0001's release stored a key with its quotation marks."""
    for spelling in dict.fromkeys(() if header is None else (header, unquoted(header))):
        query = sa.select(table).where(table.c.key_id == owner, table.c.idempotency_hash == text_hash(spelling))
        if row := sql.execute(query).first():
            return row
    return None


def naming_start(options: Options, start: ResultData | None) -> Options:
    """The options, with a hash in `start` for a result that was sent, so that another result is another request."""
    if start is None:
        return options
    pieces = [(piece.job, piece.machine, piece.machine_name, piece.amount, piece.start) for piece in start.schedule]
    return replace(options, start=_SENT_START + text_hash(json.dumps(pieces)))


def as_first_stored(options: Options, first: Mapping[str, Any]) -> dict[str, Any]:
    """The options as the release that stored `first` would have stored them: without the defaults that came later."""
    given, defaults = options.to_dict(), Options().to_dict()
    if (first.get("start") or "").startswith(_EARLIER_SENT_START) and (options.start or "").startswith(_SENT_START):
        given["start"] = first["start"]
    later = {name: value for name, value in given.items() if name not in first and value != defaults[name]}
    return {name: given[name] for name in first} | later
