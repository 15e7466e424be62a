"""Reads the body of one of the page's calls: a line of JSON, then the files that it lists."""

import json
from dataclasses import dataclass
from typing import Any, TypeVar

from pickwave._errors import InvalidInputError, invalid_input
from pickwave._importing.files.text import Document
from pickwave._importing.tables.format import LARGEST_FILE_MB

T = TypeVar("T")

LARGEST_LINE_BYTES = 4 << 20
"""Enough for the largest site file, both as text and as values."""
LARGEST_BODY_BYTES = LARGEST_LINE_BYTES + 2 * (LARGEST_FILE_MB << 20)
"""Enough for the largest export and the largest list of locations."""
_LONGEST_NAME = 255
_MOST_FILES = 100


@dataclass(frozen=True)
class Upload:
    fields: dict[str, Any]
    files: list[tuple[str, Document]]
    """Each with its role."""

    def all(self, role: str) -> list[Document]:
        return [document for given, document in self.files if given == role]

    def one(self, role: str) -> Document:
        if not (found := self.all(role)):
            raise _malformed(f"it has no file with the role {role}")
        return found[0]


def read_upload(body: bytes) -> Upload:
    end = body.find(b"\n", 0, LARGEST_LINE_BYTES)
    try:
        fields = json.loads(body[: max(end, 0)])
        # JSON can hold half a surrogate pair, which no later step could write.
        json.dumps(fields, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        raise _malformed("it does not start with a line of JSON of at most 4 MB") from None
    listed = field(fields, "files", list, [])
    if len(listed) > _MOST_FILES:
        raise _malformed(f"it has more than {_MOST_FILES} files")
    files, start = [], end + 1
    for entry in listed:
        size = field(entry, "size", int)
        if not 0 <= size <= len(body) - start:
            raise _malformed("it is shorter than the files that it lists")
        document = Document(file_name(field(entry, "name", str)), body[start : start + size])
        files.append((field(entry, "role", str), document))
        start += size
    return Upload(fields, files)


def field(holder: object, name: str, kind: type[T], default: T | None = None) -> T:
    """Without a default, it is required."""
    value = holder.get(name) if isinstance(holder, dict) else None
    if isinstance(value := default if value is None else value, kind):
        return value
    raise _malformed(f"its field {name} is missing, or is not of the type {kind.__name__}")


def file_name(path: str) -> str:
    """The last part of a path of any system. It is for messages and matching, and never opened."""
    return path.replace("\\", "/").rpartition("/")[2].strip()[:_LONGEST_NAME] or "unnamed"


def _malformed(cause: str) -> InvalidInputError:
    return invalid_input("MALFORMED_REQUEST", f"the body is faulty: {cause}; reload the page")
