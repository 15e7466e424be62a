"""JSON Schemas of the protobuf messages, as `pickwave._json` writes them, with their comments."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor

Schema = dict[str, Any]

_SCALARS: dict[int, Schema] = {
    FieldDescriptor.TYPE_STRING: {"type": "string"},
    FieldDescriptor.TYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.TYPE_DOUBLE: {"type": "number", "format": "double"},
    FieldDescriptor.TYPE_INT32: {"type": "integer", "format": "int32"},
    FieldDescriptor.TYPE_INT64: {"type": "string", "format": "int64", "pattern": "^-?[0-9]+$"},
}
_TIMES: dict[str, Schema] = {
    "google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
    "google.protobuf.Duration": {
        "type": "string",
        "pattern": r"^-?[0-9]+(\.[0-9]+)?s$",
        "examples": ["90s"],
    },
}


def comment(full_name: str) -> str:
    """Compiled descriptors have no comments, so `make stubs` writes them beside the stubs."""
    return _comments().get(full_name, "")


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


class Schemas:
    """Collects every message and enum that it is asked about, and those that they hold."""

    def __init__(self) -> None:
        self.by_name: dict[str, Schema] = {}

    def of_type(self, kind: Descriptor | EnumDescriptor) -> Schema:
        if kind.full_name in _TIMES:
            return _TIMES[kind.full_name]
        name = kind.full_name.removeprefix("pickwave.v1.")
        if name not in self.by_name:
            schema = self.by_name[name] = {}
            schema |= self._message(kind) if isinstance(kind, Descriptor) else _enum(kind)
        return reference(name)

    def of_field(self, field: FieldDescriptor) -> Schema:
        kind = field.message_type or field.enum_type
        value = self.of_type(kind) if kind else _SCALARS[field.type]
        return {"type": "array", "items": value} if field.is_repeated else value

    def _message(self, kind: Descriptor) -> Schema:
        # Protobuf models an optional field as a oneof with one member.
        choices = [
            f"At most one of {', '.join(f'`{field.name}`' for field in oneof.fields)} is set. "
            + comment(oneof.full_name)
            for oneof in kind.oneofs
            if len(oneof.fields) > 1
        ]
        schema: Schema = {
            "type": "object",
            "description": "\n\n".join([comment(kind.full_name), *choices]),
            "properties": {
                field.name: self.of_field(field) | {"description": comment(field.full_name)}
                for field in kind.fields
            },
        }
        required = [
            field.name for field in kind.fields if comment(field.full_name).startswith("Required.")
        ]
        # Only at the top of a request. An answer may echo a part of one without all its fields.
        if required and kind.name.endswith("Request"):
            schema["required"] = required
        return schema


def _enum(kind: EnumDescriptor) -> Schema:
    meanings = (
        f"- `{each.name}`: {comment(f'{kind.full_name}.{each.name}')}" for each in kind.values
    )
    return {
        "type": "string",
        "description": "\n".join([comment(kind.full_name), "", *meanings]),
        "enum": [each.name for each in kind.values],
    }


@cache
def _comments() -> dict[str, str]:
    comments: dict[str, str] = json.loads((files("pickwave.v1") / "_comments.json").read_bytes())
    return comments
