"""Words and figures for the terminal."""

import sys
from contextlib import suppress

from google.protobuf.duration_pb2 import Duration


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


def count(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def seconds(duration: Duration) -> float:
    return duration.ToNanoseconds() / 1e9


def span(length_s: float) -> str:
    minutes, rest_s = divmod(round(length_s), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours:,} h {minutes:02} min"
    return f"{minutes} min {rest_s:02} s" if minutes else f"{rest_s} s"


def percent(fraction: float) -> str:
    return f"{fraction:,.2%}"
