"""The options of a solve. Python, the command line, the API and the page all take theirs from `Options`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from datetime import date
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, get_args

import msgspec

from slc.errors import InputError, suggestion
from slc.model.limits import DEFAULT_LIMITS, Limits

# Where an option acts: in any solve, while a file is read, or only on a service.
Scope = Literal["solve", "reading", "service"]

_STORABLE_TEXT = r"^[^\x00]*$"
_IsoText = Annotated[
    str, msgspec.Meta(max_length=40, pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9][0-9:.,Z+-]*)?\Z")
]


def _option(description: str, wanted: str, *, scope: Scope = "solve", short: str = "") -> msgspec.Meta:
    """Document an option. `wanted` completes "must be …" in its error, and `short` is its one-letter flag."""
    return msgspec.Meta(description=description, extra={"wanted": wanted, "scope": scope, "short": short})


@dataclass(frozen=True)
class Options:
    """How an instance is read and solved. A field's type holds its range, and `_option` its documentation."""

    algorithm: Annotated[
        Annotated[str, msgspec.Meta(min_length=1)],
        _option("auto, branch-and-bound, or one of the paper's, such as ptas.", "an algorithm's name", short="a"),
    ] = "auto"
    time_limit: Annotated[
        Annotated[float, msgspec.Meta(gt=0, lt=1e308)],
        _option("Seconds of search. Waiting in a queue is free.", "a positive number of seconds", short="t"),
    ] = 60.0
    gap: Annotated[
        Annotated[float, msgspec.Meta(ge=0, lt=1)],
        _option("The relative gap that counts as optimal.", "a number from 0 up to, but not including, 1"),
    ] = 1e-4
    epsilon: Annotated[
        Annotated[float, msgspec.Meta(gt=0, lt=1)],
        _option("The accuracy of ptas.", "a number strictly between 0 and 1"),
    ] = 0.1
    exhaustive: Annotated[bool, _option("Make enumeration or ptas visit every case.", "true or false")] = False
    seed: Annotated[
        Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)],
        _option("The seed of the search's random choices.", "a whole number from 0 to 2^63 - 1"),
    ] = 0
    machines: Annotated[
        Annotated[int, msgspec.Meta(ge=1)] | None,
        _option("The number of machines, in place of the instance's.", "a whole number of at least 1", short="m"),
    ] = None
    jobs_in: Annotated[
        Literal["rows", "columns"] | None,
        _option("Whether a table has its jobs in rows or in columns.", "rows or columns", scope="reading"),
    ] = None
    roles: Annotated[
        dict[str, str] | None,
        _option(
            'Corrects how a table is read, as a JSON object such as {"Notes": "ignore"}.',
            "a JSON object of headers and roles",
            scope="reading",
        ),
    ] = None
    begins: Annotated[
        _IsoText | None,
        _option(
            "The date and time of time 0, for a table that has dates and does not say.",
            "a date and time such as 2027-01-04T06:00",
            scope="reading",
        ),
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy"] | None,
        _option("Whether a table writes 03/04/2027 with the day or the month first.", "dmy or mdy", scope="reading"),
    ] = None
    changes: Annotated[
        dict[str, Any] | None,
        _option("What to change in the instance before solving, as a JSON object.", "a JSON object"),
    ] = None
    start: Annotated[
        Annotated[str, msgspec.Meta(min_length=1, pattern=_STORABLE_TEXT)] | None,
        _option("An earlier run, whose schedule the search starts from.", "a run's id", scope="service"),
    ] = None
    now: Annotated[
        Annotated[float, msgspec.Meta(ge=0, lt=1e308)] | _IsoText | None,
        _option(
            "Replan from this time: what the start began earlier is kept, and nothing else starts earlier.",
            "a time of at least 0, or a date and time such as 2027-01-05T10:00",
        ),
    ] = None
    priority: Annotated[
        Annotated[int, msgspec.Meta(ge=0, le=9)],
        _option("From 0 to 9; a higher one is served first.", "a whole number from 0 to 9", scope="service"),
    ] = 5
    label: Annotated[
        Annotated[str, msgspec.Meta(max_length=256, pattern=_STORABLE_TEXT)] | None,
        _option("Free text that names the run.", "text of at most 256 characters", scope="service"),
    ] = None
    webhook: Annotated[
        Annotated[str, msgspec.Meta(max_length=2000, pattern=r"^(?i:https?)://[^\x00-\x20]+\Z")] | None,
        _option("A URL that is told when the run ends.", "an http or https URL", scope="service"),
    ] = None

    @staticmethod
    def parse(given: Mapping[str, object], limits: Limits = DEFAULT_LIMITS) -> "Options":
        """Check values, or their spellings as text. None means the default."""
        values: dict[str, Any] = {"time_limit": min(Options.time_limit, limits.time_limit)}
        for name, value in given.items():
            if name not in OPTIONS:
                raise InputError(f"unknown option{suggestion(name, OPTIONS)}", name[:80])
            if value is not None:
                values[name] = OPTIONS[name].checked(value)
        options = Options(**values)
        limits.check("time_limit", options.time_limit, "time_limit")
        limits.check("machines", options.machines or 1, "machines")
        return options

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class Option(NamedTuple):
    """One field of `Options`, as a front end needs it."""

    name: str
    annotation: Any
    default: Any
    description: str
    wanted: str
    scope: Scope
    short: str

    @property
    def json_schema(self) -> dict[str, Any]:
        """The schema of a value that is given, and so is not null."""
        schema = msgspec.json.schema(self.annotation)
        choices = [choice for choice in schema.pop("anyOf", []) if choice.get("type") != "null"]
        for choice in choices:
            schema |= choice
        if len(choices) > 1:
            schema["type"] = [choice["type"] for choice in choices]
        return schema if self.default is None else schema | {"default": self.default}

    def checked(self, value: object) -> Any:
        for reading in _readings(value, self.name):
            with suppress(msgspec.ValidationError, UnicodeError):
                if (converted := msgspec.convert(reading, self.annotation)) is not None:
                    msgspec.json.encode(converted, enc_hook=str)  # refuses half of a surrogate pair
                    return converted
        raise InputError(f"must be {self.wanted}, not {value!r:.80}", self.name)


def _readings(value: object, name: str) -> Iterator[object]:
    """What a value may stand for: the query string and the command line give only text, and NumPy has its own types."""
    yield dict(value) if isinstance(value, Mapping) else value.isoformat() if isinstance(value, date) else value
    if isinstance(value, str | Real) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            yield float(value)
            if isinstance(value, str | Integral) or float(value).is_integer():
                yield int(value if isinstance(value, str | Integral) else float(value))
    if isinstance(value, str) and value.lstrip().startswith("{"):
        from slc.model.strict_json import decoded  # it needs NumPy, which a command's start-up is spared

        try:
            yield decoded(value, path=name)
        except InputError as error:
            if (error.place or "").startswith(name):  # else it is not JSON at all
                raise
    elif (spelling := str(value).lower()) in ("true", "false", "1", "0"):
        yield spelling in ("true", "1")


def _described(name: str, annotation: Any, default: Any) -> Option:
    about = get_args(annotation)[-1]
    return Option(name, annotation, default, about.description, **about.extra)


OPTIONS = {field.name: _described(field.name, field.type, field.default) for field in fields(Options)}
