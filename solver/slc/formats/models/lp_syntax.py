"""The words of a CPLEX LP file, and a cursor that steps over them."""

import math
import re
from functools import cached_property

from slc.errors import InputError
from slc.model.wording import quoted

_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+"
# An index may hold what a name may not: ship[a-1,b], x(-2). A name's own length is checked later.
_INDEX = r"\[[^\[\]\n]*+\]|\([^()\s]*+\)|\("
_INNER_COLON = r":(?=[^\s:+\-*^<>=])"  # as in slot_07:30, which PuLP writes as it is
_NAME = rf"(?!\.\d)[^\s\d:+\-*^<>=\[\]](?:[^\s:+\-*^<>=\[\](]++|{_INDEX}|{_INNER_COLON}){{0,300}}+"
_RELATION = r"\s*+(<=|=<|>=|=>|==|[<>=≤≥])"
_VALUE = rf"\s*+((?:[-+]\s*+){{0,9}}+)({_NUMBER}|(?i:inf(?:inity)?)(?![^\s<>=]))"

NAME = re.compile(rf"\s*+({_NAME})")
TERM = re.compile(rf"\s*+((?:[-+]\s*+){{0,9}}+)(?:({_NUMBER})\s*+(?:\*\s*+(?=[^\s\d]))?+)?+({_NAME})?+")
LABEL = re.compile(rf"\s*+((?:[^\s:<>=\[(]++|{_INDEX}){{1,300}}+)[ \t]*+::?")
_LABEL_WITH_COLONS = re.compile(rf"\s*+((?:[^\s:<>=\[(]++|{_INDEX}|{_INNER_COLON}){{1,300}}+)[ \t]*+::?")
# As a label and a constant, these would make no sense.
_CLOCK_NAME = re.compile(r"[^:]*\d:\d\d(?::\d\d)?(?:_[^:]*)?")
_THEN_NO_VARIABLE = re.compile(r"\s*+[-+<>=≤≥]")
_NAME_WITHIN_A_LINE = re.compile(rf"(?:[-+<>=]|[:\d][ \t])[ \t]*+(?:{_NUMBER}[ \t]*+)?+({_NAME})")
RELATION = re.compile(_RELATION)
VALUE = re.compile(_VALUE)
LEADING_VALUE = re.compile(_VALUE + f"(?={_RELATION})")
LONE_VALUE = re.compile(_VALUE + r"(?=[ \t]*+(?:\n|$))")
FREE = re.compile(r"[ \t]++free(?!\S)", re.I)
LINE_END = re.compile(r"[ \t]*+(?:\n|$)")
SENSE = re.compile(r"\s*+m(?:in|ax)(?:imi[sz]e|imum)?(?:\s++multi-objectives?)?(?::|(?!\S))", re.I)
PRIORITIES = re.compile(r"(?:\s*+(?:priority|weight|abstol|reltol)\s*+=\s*+\S++){1,4}+", re.I)
# A keyword that goes on as a constraint or a bound would is the name of a variable.
SECTION = re.compile(
    r"""\s*+(?:
        (?P<constraints>(?:subject\s++to|such\s++that|s\.t\.|lazy\s++constraints|user\s++cuts):?|st\.?)
      | (?P<bounds>bounds?)
      | (?P<other>general\s++constraints?|gencons|pwlobj|pwl)
      | (?:
            (?P<integer>generals?|gen|integers?|int)
          | (?P<binary>binary|binaries|bin)
          | (?P<semi>semi-continuous|semis?)
          | (?P<sos>sos[12]?)
          | (?P<end>end)
        )(?![ \t]*+[-+])
    )(?!\S)(?![ \t]*+(?:[:<>=]|free(?!\S)))""",
    re.I | re.X,
)
_NEXT_WORD = re.compile(r"\s*+(\S{0,80})")


class Cursor:
    def __init__(self, text: str) -> None:
        self.text = re.sub(r"\\.*", "", text).rstrip() if "\\" in text else text.rstrip()
        self.position = 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def take_label(self) -> str:
        """The label of a row, if it has one. In "c1:x + y" that is c1, unless "c1:x" is a variable elsewhere."""
        if found := self.take(_LABEL_WITH_COLONS):
            return found[1]
        name = NAME.match(self.text, self.position)
        if name and ":" in name[1]:
            clock = _CLOCK_NAME.fullmatch(name[1]) and _THEN_NO_VARIABLE.match(self.text, name.end())
            if clock or name[1] in self._names_with_colons:
                return ""
        return found[1] if (found := self.take(LABEL)) else ""

    @cached_property
    def _names_with_colons(self) -> set[str]:
        return {found[1] for found in _NAME_WITHIN_A_LINE.finditer(self.text) if ":" in found[1]}

    def sees(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self.text, self.position) is not None

    def next_word(self, position: int | None = None) -> tuple[str, int]:
        """What stands next, for a message, and where. The word is empty at the end of the file."""
        found = _NEXT_WORD.match(self.text, self.position if position is None else position)
        return (found[1], found.start(1)) if found else ("", len(self.text))

    def place(self, position: int) -> str:
        line = self.text.count("\n", 0, self.next_word(position)[1]) + 1
        return f"line {line}"

    def expected(self, wanted: str) -> InputError:
        word, _ = self.next_word()
        found = f"not {quoted(word)}" if word else "but the file ends here, so it may have been cut short"
        return InputError(f"expected {wanted}, {found}", self.place(self.position))


def signed(signs: str, number: str | None) -> float:
    size = 1.0 if number is None else float(number)
    return math.copysign(size, -1 if signs.count("-") % 2 else 1)
