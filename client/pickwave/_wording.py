"""Counts, lengths of time and shares, as people read them."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction

from google.protobuf.duration_pb2 import Duration

_MOST_NAMED = 4


def count(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def some(ids: Sequence[str]) -> str:
    rest = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(ids[:_MOST_NAMED]) + rest


def seconds(duration: Duration) -> float:
    return duration.ToNanoseconds() / 1e9


def span(length_s: float) -> str:
    minutes, rest_s = divmod(round(length_s), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours:,} h {minutes:02} min"
    return f"{minutes} min {rest_s:02} s" if minutes else f"{rest_s} s"


def interval_text(length: timedelta) -> str:
    """Like `span`, without a part that is zero."""
    return span(length.total_seconds()).removesuffix(" 00 s").removesuffix(" 00 min")


def percent(fraction: float) -> str:
    return f"{fraction:,.2%}"


def rounded_down(value: float, digits: int) -> float:
    """For a lower bound. It goes by the decimal digits, since 0.29 * 100 is below 29 in binary."""
    if not math.isfinite(value):
        return value
    scale = Fraction(10) ** digits
    return float(math.floor(Fraction(repr(value)) * scale) / scale)


def rounded_up(value: float, digits: int) -> float:
    """For an upper bound."""
    return 0.0 - rounded_down(-value, digits)


def local_time(moment: datetime, zone: tzinfo | None) -> str:
    """With the weekday, by which a wrong day is noticed."""
    return f"{moment.astimezone(zone or UTC):%a %Y-%m-%d %H:%M %Z}"


def weekday_time(moment: datetime, zone: tzinfo | None) -> str:
    return f"{moment.astimezone(zone or UTC):%a %H:%M}"
