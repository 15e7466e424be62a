"""Reads a request from a body or a URL, with the reader of problem files."""

import json
import threading
from collections.abc import Mapping
from contextlib import nullcontext

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message_factory import GetMessageClass
from starlette.datastructures import QueryParams

from pickwave._config.settings import ServerSettings
from pickwave._errors import InvalidInputError, invalid_input
from pickwave._json.decoding import decode, to_text
from pickwave._json.faults import quote
from pickwave_service.server.http_edge.bodies import check_unpacked
from pickwave_service.server.http_edge.json_limits import is_large, screen

_SOURCE = "the body"
# Parsing holds the interpreter, so two at once would gain no time and take twice the memory.
_reading_large = threading.Lock()


def read_body(kind: Descriptor, body: bytes, settings: ServerSettings) -> bytes:
    """The request in protobuf's binary form, as handlers take it."""
    check_unpacked(body)
    needs_screen = is_large(body)
    with _reading_large if needs_screen else nullcontext():
        text = to_text(body, _SOURCE)
        if needs_screen:
            screen(kind, text, settings)
        return _serialised(kind, text)


def read_url(kind: Descriptor, query: QueryParams, given: Mapping[str, str]) -> bytes:
    """`given` has the fields that the path or a header holds. A list repeats its parameter."""
    fields = {key: field for field in kind.fields for key in (field.name, field.json_name)}
    tree: dict[str, object] = {}
    for key in query:
        field = fields.get(key)
        values = [_json_value(field, text) for text in query.getlist(key)]
        is_list = field is not None and field.is_repeated
        if len(values) > 1 and not is_list:
            raise invalid_input("DUPLICATE_FIELD", f"{quote(key)} is given twice", field=key)
        tree[key] = values if is_list else values[0]
    return _serialised(kind, json.dumps(tree | dict(given)))


def _json_value(field: FieldDescriptor | None, text: str) -> object:
    """JSON has text for every kind of value but this one."""
    is_flag = field is not None and field.type == FieldDescriptor.TYPE_BOOL
    return {"true": True, "false": False}.get(text.lower(), text) if is_flag else text


def _serialised(kind: Descriptor, text: str) -> bytes:
    try:
        return decode(text, GetMessageClass(kind), source=_SOURCE).SerializeToString()
    except InvalidInputError as error:
        # A field's path starts within the request, as it does in gRPC's errors.
        for violation in error.violations:
            violation.field = violation.field.removeprefix(kind.name.lower()).removeprefix(".")
            if violation.field == "orders" and "problem" in kind.fields_by_name:
                fault = 'the body is a problem alone; wrap it, as in {"problem": ...}'
                raise invalid_input("UNKNOWN_FIELD", fault) from None
        raise
