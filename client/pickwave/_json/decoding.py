"""Reads a JSON document into a message, listing every misspelt or mistyped field."""

import json
import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from pickwave._errors import InvalidInputError, invalid_input
from pickwave._garbage_collection import without_garbage_collection
from pickwave._json.faults import DecodeError, Fault, escape_surrogates, quote, suggest
from pickwave._json.scalars import Reader, scalar_reader

M = TypeVar("M", bound=Message)
# Of an unknown field, as its fault repeats it and a server's cache keeps it.
LONGEST_KEY = 200


@without_garbage_collection()
def decode(document: str | bytes, message_type: type[M], *, source: str) -> M:
    """`source` names the document in messages about its syntax."""
    descriptor: Any = message_type.DESCRIPTOR
    tree = _parse(to_text(document, source), source)
    try:
        return message_type(**_object_reader(descriptor).read(tree))
    except DecodeError as error:
        root = descriptor.name.lower()
        raise InvalidInputError(fault.to_violation(root) for fault in error.faults) from None


def to_text(document: str | bytes, source: str) -> str:
    if isinstance(document, bytes):
        encoding = json.detect_encoding(document)
        try:
            document = document.decode(encoding)
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise invalid_input(
                "INVALID_JSON",
                f"{source}, line {line}: byte 0x{error.object[error.start]:02x} is not "
                f"{error.encoding.upper()} text; save the file as UTF-8",
            ) from None
    return document.lstrip("\ufeff")


def _parse(text: str, source: str) -> object:
    if not text or text.isspace():
        raise invalid_input("INVALID_JSON", f"{source} is empty")
    try:
        # Objects stay tuples of pairs, so that a key given twice can be seen.
        return json.loads(text, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: {_syntax_cause(error)}"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number has too many digits"
    raise invalid_input("INVALID_JSON", f"{source} is not valid JSON: {cause}")


def _syntax_cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        return "it ends too early"
    if after.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    cause = error.msg[0].lower() + re.sub(r"( starting)? at$", "", error.msg[1:])
    return f"{cause} at {quote(after[:20].splitlines()[0])}"


class _ObjectReader:
    """Turns a JSON object into the keyword arguments of one message type."""

    def __init__(self, descriptor: Descriptor) -> None:
        self._descriptor = descriptor
        self._fields = {
            key: (field.name, _field_reader(field))
            for field in descriptor.fields
            for key in (field.name, field.json_name)
        }
        # Protobuf models an optional field as a oneof with one member.
        self._oneofs = [
            [field.name for field in oneof.fields]
            for oneof in descriptor.oneofs
            if len(oneof.fields) > 1
        ]

    def read(self, pairs: object) -> dict[str, Any]:
        if type(pairs) is not tuple:
            raise DecodeError.expected("an object in { }", pairs)
        values: dict[str, Any] = {}
        faults: list[Fault] = []
        for key, value in pairs:
            if key not in self._fields:
                shown = key[:LONGEST_KEY]
                text = _unknown_field(self._descriptor, shown)
                faults.append(Fault("UNKNOWN_FIELD", text, f".{escape_surrogates(shown)}"))
                continue
            name, read_field = self._fields[key]
            if name in values:
                faults.append(Fault("DUPLICATE_FIELD", f'"{name}" is given twice', f".{name}"))
            try:
                values[name] = None if value is None else read_field(value)
            except DecodeError as error:
                values[name] = None
                faults += error.under(f".{name}")
        if self._oneofs:
            faults += self._clashes(values)
        if faults:
            self._name_owner(faults, dict(pairs).get("id"))
            raise DecodeError(faults)
        return values

    def _clashes(self, values: dict[str, Any]) -> Iterator[Fault]:
        for names in self._oneofs:
            given = [name for name in names if values.get(name) is not None]
            if len(given) > 1:
                yield Fault("CONFLICTING_FIELDS", f"give only one of {' and '.join(given)}")

    def _name_owner(self, faults: list[Fault], owner_id: object) -> None:
        if owner_id and isinstance(owner_id, str | int):
            kind = re.sub(r"\B(?=[A-Z])", " ", self._descriptor.name).lower()
            for fault in faults:
                fault.owners = (f"{kind} {quote(owner_id)}", *fault.owners)


@cache
def _object_reader(descriptor: Descriptor) -> _ObjectReader:
    return _ObjectReader(descriptor)


def _field_reader(field: FieldDescriptor) -> Reader:
    read = scalar_reader(field) or _object_reader(field.message_type).read
    return partial(_read_list, read) if field.is_repeated else read


def _read_list(read_item: Reader, items: object) -> list[object]:
    if type(items) is not list:
        raise DecodeError.expected("a list in [ ]", items)
    values = []
    faults: list[Fault] = []
    for index, item in enumerate(items):
        try:
            values.append(read_item(item))
        except DecodeError as error:
            faults += error.under(f"[{index}]")
    if faults:
        raise DecodeError(faults)
    return values


# The same misspelt field often recurs on every order line.
@lru_cache(maxsize=256)
def _unknown_field(descriptor: Descriptor, key: str) -> str:
    return f"unknown field {quote(key)}; {suggest(key, descriptor.fields_by_name)}"
