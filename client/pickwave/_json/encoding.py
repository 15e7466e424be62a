"""Writes a message as JSON: snake_case names, and every field that has no presence."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import cache, partial
from json.encoder import encode_basestring_ascii
from operator import attrgetter, methodcaller
from typing import Any

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor
from google.protobuf.duration_pb2 import Duration
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

Writer = Callable[[Any], str]

_EPOCH = datetime(1970, 1, 1)
# Fields that most problems do not use. They never break a line, and are left out when empty or
# false, so that a release that does not know them still opens a problem that does without them.
_MINOR_FIELDS = frozenset(
    {
        "pickwave.v1.Batching.split_large_orders",
        "pickwave.v1.OrderLine.attributes",
        "pickwave.v1.Picker.breaks",
    }
)


def encode(message: Message) -> str:
    """Indented, with each innermost object, such as an order line or a pick, on one line."""
    return _message_writer(message.DESCRIPTOR, "\n")(message) + "\n"


def encode_line(message: Message) -> str:
    return _message_writer(message.DESCRIPTOR, "")(message) + "\n"


@cache
def _message_writer(descriptor: Descriptor, newline: str) -> Writer:
    """`newline` starts a line at the message's own depth, or is empty to stay on one line."""
    if not _holds_lists(descriptor):
        newline = ""
    inner = newline and newline + "  "
    fields = [
        (field.name, f'"{field.name}": ', _presence_test(field), _field_writer(field, inner))
        for field in descriptor.fields
    ]
    separator = "," + (inner or " ")

    def write(message: Message) -> str:
        members = [
            label + write_field(getattr(message, name))
            for name, label, is_present, write_field in fields
            if is_present is None or is_present(message)
        ]
        return f"{{{inner}{separator.join(members)}{newline}}}"

    return write


def _presence_test(field: FieldDescriptor) -> Callable[[Message], object] | None:
    """None for a field that is always written."""
    if field.full_name in _MINOR_FIELDS:
        return attrgetter(field.name)
    return methodcaller("HasField", field.name) if field.has_presence else None


def _holds_lists(descriptor: Descriptor) -> bool:
    return any(
        field.is_repeated or (field.message_type and _holds_lists(field.message_type))
        for field in descriptor.fields
        if field.full_name not in _MINOR_FIELDS
    )


def _field_writer(field: FieldDescriptor, newline: str) -> Writer:
    if not field.is_repeated:
        return _value_writer(field, newline)
    if not field.message_type:
        newline = ""
    inner = newline and newline + "  "
    write_item, separator = _value_writer(field, inner), "," + (inner or " ")

    def write(items: Iterable[object]) -> str:
        return f"[{inner}{separator.join(map(write_item, items))}{newline}]" if items else "[]"

    return write


def _value_writer(field: FieldDescriptor, newline: str) -> Writer:
    if message := field.message_type:
        return _TIME_WRITERS.get(message.full_name) or _message_writer(message, newline)
    if field.enum_type:
        return partial(_write_enum, field.enum_type)
    return _PLAIN_WRITERS[field.type]


def _write_enum(enum: EnumDescriptor, number: int) -> str:
    # A newer server may send a value that has no name here.
    known = enum.values_by_number.get(number)
    return f'"{known.name}"' if known else str(number)


def _write_double(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return '"NaN"' if math.isnan(value) else '"Infinity"' if value > 0 else '"-Infinity"'


def _write_duration(duration: Duration) -> str:
    return f'"{duration.ToJsonString()}"'


def _write_timestamp(timestamp: Timestamp) -> str:
    moment = (_EPOCH + timedelta(0, timestamp.seconds)).isoformat()
    fraction = f".{timestamp.nanos:09}".removesuffix("000").removesuffix("000").removesuffix(".000")
    return f'"{moment}{fraction}Z"'


_PLAIN_WRITERS: dict[int, Writer] = {
    FieldDescriptor.TYPE_STRING: encode_basestring_ascii,
    FieldDescriptor.TYPE_BOOL: lambda value: "true" if value else "false",
    FieldDescriptor.TYPE_DOUBLE: _write_double,
    FieldDescriptor.TYPE_INT32: str,
    FieldDescriptor.TYPE_INT64: '"{}"'.format,
}
_TIME_WRITERS: dict[str, Writer] = {
    "google.protobuf.Duration": _write_duration,
    "google.protobuf.Timestamp": _write_timestamp,
}
