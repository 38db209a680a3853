"""How messages show a user's text: short, and with nothing that a terminal would act on."""

from collections.abc import Sequence

_LONGEST = 60
_MOST_LISTED = 3


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST else text[:_LONGEST] + "…")


def figure(number: float) -> str:
    return f"{number:.12g}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many follow."""
    rest = len(names) - _MOST_LISTED
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + (f" and {rest:,} more" if rest > 0 else "")


def member(path: str, key: object) -> str:
    """The JSON path of one member of a list or an object."""
    if not isinstance(key, str):
        return f"{path}[{key!r:.{_LONGEST}}]"
    if key.isidentifier() and len(key) <= _LONGEST:
        return f"{path}.{key}" if path else key
    return f"{path}[{quoted(key)}]"
