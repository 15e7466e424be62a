"""Reads single JSON values: text, numbers, enums, durations and timestamps."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import lru_cache, partial

from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._json.faults import DecodeError, Fault, quote, suggest

Reader = Callable[[object], object]

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?|NaN|-?Infinity", re.ASCII)
_DURATION = re.compile(r"-?\d+(\.\d+)?s", re.ASCII)
_TIMESTAMP = re.compile(
    r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:\.(\d{1,99}))?(Z|[-+]\d\d:?\d\d)", re.ASCII
)


def scalar_reader(field: FieldDescriptor) -> Reader | None:
    """The reader of the field's values, or None when they are JSON objects."""
    if field.message_type:
        return _TIME_READERS.get(field.message_type.full_name)
    if field.enum_type:
        return partial(_read_enum, field.enum_type)
    return _PLAIN_READERS[field.type]


def _read_text(value: object) -> str:
    if not isinstance(value, str):
        raise DecodeError.expected("text in quotes", value)
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise DecodeError.expected("whole Unicode characters", value) from None
    return value


def _read_bool(value: object) -> bool:
    if not isinstance(value, bool):
        raise DecodeError.expected("true or false", value)
    return value


def _read_double(value: object) -> float:
    # NaN and infinity pass: validation names them beside all other faults, and can skip the order.
    if type(value) is float:
        return value
    if type(value) is int or (type(value) is str and _NUMBER.fullmatch(value)):
        try:
            return float(value)
        except OverflowError:
            raise _too_large(value) from None
    raise DecodeError.expected("a number", value)


def _read_integer(bits: int, value: object) -> int:
    number = value
    if type(value) is str and _NUMBER.fullmatch(value):
        number = int(value) if value.isdigit() and len(value) < 20 else float(value)
    if type(number) is float and number.is_integer():
        number = int(number)
    if type(number) is not int:
        raise DecodeError.expected("a whole number", value)
    if not -(1 << bits - 1) <= number < 1 << bits - 1:
        raise _too_large(value)
    return number


def _too_large(value: object) -> DecodeError:
    return DecodeError([Fault("OUT_OF_RANGE", f"{quote(value)} is too large for this field")])


def _read_enum(enum: EnumDescriptor, value: object) -> int:
    if type(value) is str and value in enum.values_by_name:
        return int(enum.values_by_name[value].number)
    if type(value) is int:
        return _read_integer(32, value)
    hint = suggest(str(value), [known.name for known in enum.values if known.number])
    raise DecodeError([Fault("UNKNOWN_ENUM_VALUE", f"unknown value {quote(value)}; {hint}")])


def _read_duration(value: object) -> Duration:
    if isinstance(value, str) and _DURATION.fullmatch(value):
        with suppress(ValueError, OverflowError):
            duration = Duration()
            duration.FromJsonString(value)
            return duration
    raise DecodeError.expected('a duration in seconds, such as "90s" or "1.5s"', value)


def _read_timestamp(value: object) -> Timestamp:
    if isinstance(value, str):
        with suppress(ValueError, OverflowError):
            return _parse_timestamp(value)
    raise DecodeError.expected(
        'a date and time with its zone, such as "2026-01-05T06:00:00Z" or '
        '"2026-01-05T07:00:00+01:00"',
        value,
    )


# The orders of a wave share a few due times. A message copies what it is given.
@lru_cache(maxsize=1024)
def _parse_timestamp(text: str) -> Timestamp:
    match = _TIMESTAMP.fullmatch(text.upper())
    if not match:
        raise ValueError(text)
    moment, fraction, zone = match.groups("")
    timestamp = Timestamp()
    timestamp.FromDatetime(datetime.fromisoformat(moment + zone))
    timestamp.nanos = int(fraction[:9].ljust(9, "0"))
    return timestamp


_PLAIN_READERS: dict[int, Reader] = {
    FieldDescriptor.TYPE_STRING: _read_text,
    FieldDescriptor.TYPE_BOOL: _read_bool,
    FieldDescriptor.TYPE_DOUBLE: _read_double,
    FieldDescriptor.TYPE_INT32: partial(_read_integer, 32),
    FieldDescriptor.TYPE_INT64: partial(_read_integer, 64),
}
_TIME_READERS: dict[str, Reader] = {
    "google.protobuf.Duration": _read_duration,
    "google.protobuf.Timestamp": _read_timestamp,
}
