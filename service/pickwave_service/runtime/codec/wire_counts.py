"""Counts the fields of a serialised message without parsing it into objects.

Two bytes on the wire can stand for a hundred in memory, so a request must be counted before it is
parsed. A loop over its fields in Python would be too slow. Instead, protobuf's own parser reads a
chunk at a time with a flat schema, in which every field is a list and a message is only bytes.
Joined, the messages of one field read as a single message that holds all of their fields. Counting
that one gives the totals of the next level down.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorProto
from google.protobuf.message import DecodeError, Message

CHUNK_BYTES = 2**18
"""The most that is parsed at once, which bounds the memory that counting takes."""

Path = tuple[FieldDescriptor, ...]

_VARINT, _FIXED64, _LENGTH_DELIMITED, _FIXED32 = 0, 1, 2, 5
_CONTINUATION_BYTES = bytes(range(0x80, 0x100))
_LENGTH_DELIMITED_TYPES = (
    FieldDescriptor.TYPE_MESSAGE,
    FieldDescriptor.TYPE_STRING,
    FieldDescriptor.TYPE_BYTES,
)
_PACKED_WIDTHS = {
    FieldDescriptor.TYPE_DOUBLE: 8,
    FieldDescriptor.TYPE_FIXED64: 8,
    FieldDescriptor.TYPE_SFIXED64: 8,
    FieldDescriptor.TYPE_FLOAT: 4,
    FieldDescriptor.TYPE_FIXED32: 4,
    FieldDescriptor.TYPE_SFIXED32: 4,
}


class Values(NamedTuple):
    """Some of the values of one field. A field's counts come in several parts."""

    path: Path
    total: int
    serialised: Sequence[bytes | memoryview] = ()
    """The values themselves, if they are messages or strings."""


class UnknownFields(NamedTuple):
    size_bytes: int


def count_fields(
    kind: Descriptor, data: bytes | memoryview, path: Path = ()
) -> Iterator[Values | UnknownFields]:
    """Counts lazily, a field before its children, so a caller that has seen enough can stop.

    Raises DecodeError for bytes that are no message.
    """
    rest = memoryview(data)
    while rest:
        if size := _whole_fields_size(rest):
            yield from _count_chunk(kind, rest[:size], path)
        else:
            tag, start, size = _read_header(rest)
            if tag & 7 != _LENGTH_DELIMITED:
                raise DecodeError
            yield from _count_large(kind.fields_by_number.get(tag >> 3), rest[start:size], path)
        rest = rest[size:]


def message_field(kind: Descriptor, data: bytes, name: str) -> bytes:
    """The bytes of one single message field, found without parsing the other fields."""
    return b"".join(getattr(_flat_class(kind).FromString(data), name))


def _count_chunk(
    kind: Descriptor, chunk: memoryview, path: Path
) -> Iterator[Values | UnknownFields]:
    flat = _flat_class(kind).FromString(bytes(chunk))
    for flat_field, values in flat.ListFields():
        field = kind.fields_by_number[flat_field.number]
        if field.type in _LENGTH_DELIMITED_TYPES:
            parts = values[:]
            yield Values((*path, field), len(parts), parts)
            if field.message_type is not None:
                yield from count_fields(field.message_type, b"".join(parts), (*path, field))
        else:
            yield Values((*path, field), len(values))
        flat.ClearField(field.name)
    if size := flat.ByteSize():
        yield UnknownFields(size)


def _count_large(
    field: FieldDescriptor | None, value: memoryview, path: Path
) -> Iterator[Values | UnknownFields]:
    """One length-delimited value that no chunk can hold."""
    if field is None:
        yield UnknownFields(len(value))
    elif field.type in _LENGTH_DELIMITED_TYPES:
        yield Values((*path, field), 1, [value])
        if field.message_type is not None:
            yield from count_fields(field.message_type, value, (*path, field))
    elif field.type in _PACKED_WIDTHS:
        yield Values((*path, field), len(value) // _PACKED_WIDTHS[field.type])
    else:
        for start in range(0, len(value), CHUNK_BYTES):
            varints = bytes(value[start : start + CHUNK_BYTES])
            yield Values((*path, field), len(varints.translate(None, _CONTINUATION_BYTES)))


def _whole_fields_size(data: memoryview) -> int:
    """The size of the first fields of `data` that fit in a chunk. 0 if the very first does not."""
    if len(data) <= CHUNK_BYTES:
        return len(data)
    skip_short_fields, size = _short_fields().match, 0
    while run := skip_short_fields(data, size, CHUNK_BYTES):
        size = run.end()
        tag, _, end = _read_header(data, size)
        if tag & 7 != _LENGTH_DELIMITED or end > CHUNK_BYTES:
            break
        size = end
    return size


def _read_header(data: memoryview, at: int = 0) -> tuple[int, int, int]:
    """A field's tag and, if it is length-delimited, where its value starts and ends."""
    tag, at = _read_varint(data, at)
    if tag & 7 != _LENGTH_DELIMITED:
        return tag, at, at
    length, at = _read_varint(data, at)
    if at + length > len(data):
        raise DecodeError
    return tag, at, at + length


def _read_varint(data: memoryview, at: int) -> tuple[int, int]:
    value = shift = 0
    for byte in data[at : at + 10]:
        value |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            return value, at + shift // 7
    raise DecodeError


@cache
def _short_fields() -> re.Pattern[bytes]:
    """Matches a run of whole fields whose values are under 128 bytes, at the speed of C."""

    def tag(wire_type: int) -> bytes:
        last, first = (
            b"[%b]" % re.escape(bytes(range(start + wire_type, start + 0x80, 8)))
            for start in (0, 0x80)
        )
        return rb"(?:%b|%b[\x80-\xff]{0,3}+[\x00-\x7f])" % (last, first)

    with_length = b"|".join(rb"\x%02x.{%d}+" % (length, length) for length in range(0x80))
    fields = (
        tag(_LENGTH_DELIMITED) + b"(?:%b)" % with_length,
        tag(_VARINT) + rb"[\x80-\xff]{0,9}+[\x00-\x7f]",
        tag(_FIXED64) + b".{8}+",
        tag(_FIXED32) + b".{4}+",
    )
    return re.compile(b"(?:%b)*+" % b"|".join(fields), re.DOTALL)


@cache
def _flat_class(kind: Descriptor) -> type[Message]:
    """`kind` with every field repeated, and with bytes in place of messages and strings."""
    file = FileDescriptorProto(name="flat.proto", syntax="proto3")
    message = file.message_type.add(name="Flat")
    for field in kind.fields:
        flat = message.field.add(
            name=field.name, number=field.number, label=FieldDescriptorProto.LABEL_REPEATED
        )
        if field.type in _LENGTH_DELIMITED_TYPES:
            flat.type = FieldDescriptorProto.TYPE_BYTES
        elif field.type == FieldDescriptor.TYPE_ENUM:
            flat.type = FieldDescriptorProto.TYPE_INT32
        else:
            flat.type = FieldDescriptorProto.Type.ValueType(field.type)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Flat"))
