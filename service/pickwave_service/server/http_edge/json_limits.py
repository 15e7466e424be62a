"""Refuses a large JSON body that passes a limit before it becomes messages.

A message, and even more a fault, takes far more memory than its text, which gzip shrinks further.
A small body is cheap to read whole, and meets the same limits afterwards, in its binary form.
"""

import json
from collections import Counter
from functools import cache

from google.protobuf.descriptor import Descriptor, FieldDescriptor

from pickwave._config.settings import ServerSettings
from pickwave._errors import InvalidInputError
from pickwave._garbage_collection import without_garbage_collection
from pickwave._json.decoding import LONGEST_KEY
from pickwave._json.faults import DecodeError, Fault, escape_surrogates, quote, suggest
from pickwave._json.scalars import Reader, scalar_reader
from pickwave.v1.violation_pb2 import Violation
from pickwave_service.domain.validation.violation import MAX_VIOLATIONS, Reason
from pickwave_service.runtime.codec.wire_counts import Path
from pickwave_service.runtime.refusals import RefusedError, invalid_request
from pickwave_service.server.http_edge import statuses
from pickwave_service.server.limits import check_list

SMALL_BODY_VALUES = 250_000
# For each MiB of --max-message-mb. A generated day has 42,000 values and 9,000 nestings a MiB.
MAX_VALUES_PER_MB = 2**20 // 6
MAX_NESTINGS_PER_MB = 2**20 // 24


def is_large(body: bytes) -> bool:
    """Every value in a list or an object follows a comma or an opening bracket."""
    return sum(map(body.count, (b",", b"[", b"{"))) > SMALL_BODY_VALUES


@without_garbage_collection()
def screen(kind: Descriptor, text: str, settings: ServerSettings) -> None:
    """Leaves it to the reader to report bad syntax, and up to MAX_VIOLATIONS other faults."""
    if text.count(",") > (most := MAX_VALUES_PER_MB * settings.max_message_mb):
        raise statuses.body_too_large(f"{most:,} values")
    if text.count("{") + text.count("[") > (most := MAX_NESTINGS_PER_MB * settings.max_message_mb):
        raise statuses.body_too_large(f"{most:,} objects and lists")
    try:
        # A hook in Python lets other threads have their turns during the parse.
        tree = json.loads(text, object_pairs_hook=lambda pairs: tuple(pairs))
    except (ValueError, RecursionError):
        return
    try:
        _Walk(settings).visit_object(kind, tree, ())
    except DecodeError as error:
        example = error.faults[0].to_violation("")
        example.field = example.field.removeprefix(".")
        rest = f"The body has over {MAX_VIOLATIONS:,} such faults. Mend them, and try again."
        more = Violation(description=rest, reason=Reason.TOO_MANY_VIOLATIONS.name)
        raise InvalidInputError([example, more]) from None


class _Walk:
    """Counts entries and faults, and keeps neither. The fault that is one too many is raised."""

    def __init__(self, settings: ServerSettings) -> None:
        self._settings = settings
        self._totals: Counter[Path] = Counter()
        self._empties: Counter[Path] = Counter()
        self._faults = 0

    def visit_object(self, kind: Descriptor, pairs: object, path: Path) -> None:
        if type(pairs) is not tuple:
            return self._count(DecodeError.expected("an object in { }", pairs))
        fields, seen = _fields(kind), set()
        for key, value in pairs:
            try:
                if key not in fields:
                    text = f"unknown field {quote(key)}; {suggest(key, kind.fields_by_name)}"
                    self._count(DecodeError([Fault("UNKNOWN_FIELD", text)]))
                    continue
                field, read = fields[key]
                if field in seen:
                    self._count(DecodeError([Fault("DUPLICATE_FIELD", "it is given twice")]))
                seen.add(field)
                if value is not None:
                    visit = self._visit_list if field.is_repeated else self._visit_value
                    visit(read, value, (*path, field))
            except DecodeError as error:
                raise DecodeError(error.under(f".{escape_surrogates(key[:LONGEST_KEY])}")) from None
        return None

    def _visit_list(self, read: Reader | None, items: object, path: Path) -> None:
        if type(items) is not list:
            return self._count(DecodeError.expected("a list in [ ]", items))
        self._totals[path] += len(items)
        self._empties[path] += items.count(())
        if violation := check_list(path, self._totals[path], self._empties[path], self._settings):
            raise RefusedError(invalid_request([violation]))
        for index, item in enumerate(items):
            try:
                self._visit_value(read, item, path)
            except DecodeError as error:
                raise DecodeError(error.under(f"[{index}]")) from None
        return None

    def _visit_value(self, read: Reader | None, value: object, path: Path) -> None:
        if read is None:
            kind = path[-1].message_type
            assert kind is not None
            return self.visit_object(kind, value, path)
        try:
            read(value)
        except DecodeError as error:
            self._count(error)
        return None

    def _count(self, error: DecodeError) -> None:
        self._faults += 1
        if self._faults > MAX_VIOLATIONS:
            raise error


@cache
def _fields(kind: Descriptor) -> dict[str, tuple[FieldDescriptor, Reader | None]]:
    return {
        key: (field, scalar_reader(field))
        for field in kind.fields
        for key in (field.name, field.json_name)
    }
