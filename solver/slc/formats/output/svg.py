"""SVG elements in which a user's text stays text."""

import re
from html import escape
from unicodedata import east_asian_width

INK = "#1c2733"
FAINT_INK = "#5d6b7a"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, content: str = "", **attributes: str | float) -> str:
    """`content` is markup. An underscore in an attribute's name stands for a hyphen."""
    written = "".join(
        f' {name.replace("_", "-")}="{escape(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def xml_safe(words: str) -> str:
    return _NOT_XML.sub("\ufffd", words)


def plain(words: str) -> str:
    return escape(xml_safe(words), quote=False)


def text(words: str, x: float, y: float, **attributes: str | float) -> str:
    return element("text", plain(words), x=x, y=y, **attributes)


def text_width(words: str, size: float) -> float:
    """A generous estimate, since the reader's font is unknown."""
    return size * sum(map(_character_width, words))


def fitted(words: str, width: float, size: float) -> str:
    """As much of the text as fits, or nothing if that would say too little."""
    if not words or text_width(words, size) <= width:
        return words
    room, kept = width / size - 1, 0
    while (room := room - _character_width(words[kept])) > 0:
        kept += 1
    return words[:kept].rstrip() + "…" if kept >= 7 else ""


def wrapped(words: str, width: float, size: float) -> list[str]:
    """Lines that fit, broken at spaces."""
    lines = [""]
    for word in words.split(" "):
        if lines[-1] and text_width(f"{lines[-1]} {word}", size) > width:
            lines.append("")
        lines[-1] += f" {word}" if lines[-1] else word
    return [fitted(line, width, size) for line in lines]


def _character_width(character: str) -> float:
    if character in "mwMW@%" or east_asian_width(character) in "WF":
        return 1.0
    if character in " .,:;'|!ijlftrI()-":
        return 0.38
    return 0.74 if character.isupper() else 0.62
