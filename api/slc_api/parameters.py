"""Named values in a query, a form or a JSON body. They are declared and checked as the library's options are."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from werkzeug.datastructures import MultiDict

from slc.errors import InputError, suggestion
from slc.model.options import OPTIONS, Option

# The options that shape an instance as it is read. The others belong to a run.
READING_OPTIONS = tuple(option for option in OPTIONS.values() if option.scope == "reading" or option.name == "machines")


def parameter(name: str, annotation: Any, description: str, wanted: str, default: object = None) -> Option:
    """Declare a value that only HTTP knows of. `wanted` completes "must be …" in its error."""
    return Option(name, annotation, default, description, wanted, scope="service", short="")


def one_of(choices: Iterable[str]) -> str:
    return f"one of {', '.join(choices)}"


def checked(given: Mapping[str, Any], parameters: Sequence[Option], kind: str = "option") -> dict[str, Any]:
    """The values that were given and are not null. A mistyped name is an error, not a silent default."""
    known = {parameter.name: parameter for parameter in parameters}
    for name in given:
        if name not in known:
            hint = suggestion(name, known) or f"; this route takes {', '.join(known)}"
            raise InputError(f"unknown {kind}{hint}", name[:80])
        if isinstance(given, MultiDict) and len(given.getlist(name)) > 1:
            raise InputError("is given more than once", name)
    return {name: known[name].checked(value) for name, value in given.items() if value is not None}
