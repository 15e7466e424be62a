"""The limits on what one request may ask. They hold for any RPC with a problem or options."""

import math
from collections.abc import Iterator

from google.protobuf.message import Message

from pickwave._settings import ServerSettings, flag_name
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave_service.domain.validation.violation import Reason, Violation
from pickwave_service.server.codec.decode_options import decode_options

# A request's fields, and those of a resource in it.
DEEPEST_FIELD = 3


def exceeded_limits(request: Message, settings: ServerSettings) -> list[Violation]:
    found = []
    for path, part in _parts(request, "", DEEPEST_FIELD):
        for field, size, unit, setting, mend in _measures(part):
            most = getattr(settings, setting)
            if most and math.isfinite(size) and size > most:
                description = (
                    f"{size:,.12g} {unit} are more than this server's limit of {most:,.12g}. "
                    f"{mend}, or ask its operator to raise {flag_name(setting)}."
                )
                found.append(Violation(path + field, description, Reason.LIMIT_EXCEEDED))
    return found


def _parts(message: Message, path: str, depth: int) -> Iterator[tuple[str, Problem | SolveOptions]]:
    if isinstance(message, Problem | SolveOptions):
        yield path, message
    elif depth:
        # Unset fields too, since options that are left out still have a time limit.
        for field in message.DESCRIPTOR.fields:
            if isinstance(value := getattr(message, field.name), Message):
                yield from _parts(value, f"{path}{field.name}.", depth - 1)


def _measures(part: Problem | SolveOptions) -> Iterator[tuple[str, float, str, str, str]]:
    if isinstance(part, SolveOptions):
        seconds = decode_options(part, []).time_limit_s
        yield "time_limit", seconds, "seconds", "max_time_limit", "Set a lower time limit"
        return
    lines = sum(len(order.lines) for order in part.orders)
    locations = sum(len(warehouse.locations) for warehouse in part.warehouses)
    yield "orders", len(part.orders), "orders", "max_orders", "Split the wave"
    yield "orders", lines, "order lines", "max_lines", "Split the wave"
    yield "warehouses", locations, "locations", "max_locations", "Leave out the unused ones"
