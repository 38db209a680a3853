"""Standard output and standard error, where users' text must stay text."""

import os
import re
import sys
from typing import TextIO

# Control characters, line separators, marks that reorder a line, and halves of a surrogate pair.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def takes_unicode(stream: TextIO | None) -> bool:
    return stream is not None and stream.encoding.lower().startswith("utf")


def emit(output: str) -> None:
    """Write to standard output."""
    _write(sys.stdout, output)


def note(message: str) -> None:
    """Write a message to standard error."""
    _write(sys.stderr, "".join(f"{printable(line)}\n" for line in message.split("\n")))


def _write(stream: TextIO | None, output: str) -> None:
    if stream is None:
        return
    try:
        stream.flush()
        stream.buffer.write(output.encode(stream.encoding, "backslashreplace"))
        stream.buffer.flush()
    except OSError as error:
        # What is left in the buffer would fail again as Python exits, and change the exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader such as `head` may leave early: the command goes on, and exits as it would have.
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            raise
