"""Words and figures for the terminal."""

import sys
from contextlib import suppress
from io import TextIOWrapper

from pickwave._wording import count, percent, seconds, span

__all__ = ["count", "escape_unencodable", "percent", "printable", "seconds", "span", "tell"]


def escape_unencodable() -> None:
    """Spell out the letters that the console's encoding lacks, as standard error does."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def printable(text: str) -> str:
    """Spell out control characters, so that an id cannot move the cursor or forge a line."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def tell(line: str) -> None:
    """Write a line to standard error. A reader that has gone must not cost the plan."""
    with suppress(OSError):
        sys.stderr.write(printable(line) + "\n")
        sys.stderr.flush()
