"""Protobuf times to and from seconds. One that breaks protobuf's own rules is read as NaN."""

import math

from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

NS_PER_S = 1_000_000_000
US_PER_S = 1_000_000
FIRST_TIMESTAMP_S = -62_135_596_800  # 0001-01-01T00:00:00Z
LAST_TIMESTAMP_S = 253_402_300_799  # 9999-12-31T23:59:59Z
MAX_DURATION_S = 315_576_000_000


def read_duration(duration: Duration) -> float:
    seconds, nanos = duration.seconds, duration.nanos
    if abs(seconds) > MAX_DURATION_S or abs(nanos) >= NS_PER_S or seconds * nanos < 0:
        return math.nan
    return seconds + nanos / NS_PER_S


def read_epoch_ns(timestamp: Timestamp) -> int | None:
    seconds, nanos = timestamp.seconds, timestamp.nanos
    if FIRST_TIMESTAMP_S <= seconds <= LAST_TIMESTAMP_S and 0 <= nanos < NS_PER_S:
        return seconds * NS_PER_S + nanos
    return None


def read_moment(timestamp: Timestamp, start_ns: int) -> float:
    """Seconds after the problem's start."""
    epoch_ns = read_epoch_ns(timestamp)
    return math.nan if epoch_ns is None else (epoch_ns - start_ns) / NS_PER_S


def write_duration(target: Duration, seconds: float) -> None:
    """Rounds to microseconds. `seconds` must not be negative."""
    whole, micros = divmod(round(min(seconds, MAX_DURATION_S) * US_PER_S), US_PER_S)
    target.seconds, target.nanos = whole, micros * 1000


class TimestampWriter:
    """Writes seconds after a problem's start as timestamps, rounded to microseconds."""

    def __init__(self, start_ns: int) -> None:
        self._start_us = start_ns // 1000
        self.latest_s = max(0, LAST_TIMESTAMP_S - start_ns // NS_PER_S - 1)
        """Later moments do not fit a timestamp, and are written as this one."""

    def write(self, target: Timestamp, seconds: float) -> None:
        if seconds > self.latest_s:
            seconds = self.latest_s
        whole, micros = divmod(self._start_us + round(seconds * US_PER_S), US_PER_S)
        target.seconds, target.nanos = whole, micros * 1000
