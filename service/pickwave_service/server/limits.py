"""The limits on what one request may hold and ask. Sizes are checked before it is parsed."""

import math
from collections import Counter
from typing import NamedTuple

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import DecodeError

from pickwave._config.settings import ServerSettings, flag_name
from pickwave.v1.options_pb2 import SolveOptions
from pickwave_service.domain.validation.violation import Reason, Violation
from pickwave_service.runtime.codec.decode_options import decode_options
from pickwave_service.runtime.codec.wire_counts import (
    Path,
    UnknownFields,
    Values,
    count_fields,
    message_field,
)
from pickwave_service.runtime.refusals import RefusedError, invalid_request, malformed_request


class ListLimit(NamedTuple):
    """The most entries of a repeated field, added up over all of its lists in one request."""

    noun: str
    most: int | str
    """A number, or the name of the setting that holds it."""
    mend: str = "Send fewer"


_SPLIT, _PRUNE, _OMIT = "Split the wave", "Leave out the unused ones", "Leave them out"

LIST_LIMITS = {
    "Problem.orders": ListLimit("orders", "max_orders", _SPLIT),
    "Order.lines": ListLimit("order lines", "max_lines", _SPLIT),
    "OrderLine.attributes": ListLimit("line attributes", 4_000_000),
    "Problem.warehouses": ListLimit("warehouses", 1_000, _PRUNE),
    "Warehouse.locations": ListLimit("locations", "max_locations", _PRUNE),
    "Location.required_skills": ListLimit("required skills", 2_000_000),
    "AisleLayout.aisle_directions": ListLimit("aisle directions", 100_000),
    "AisleLayout.aisle_x": ListLimit("aisles", 100_000),
    "AisleLayout.cross_aisle_y": ListLimit("cross aisles", 100_000),
    "GraphLayout.nodes": ListLimit("nodes", 1_000_000),
    "GraphLayout.edges": ListLimit("edges", 2_000_000),
    "MatrixLayout.distances_m": ListLimit("distances", 30_000_000, "Use fewer locations"),
    "Problem.pickers": ListLimit("pickers", 10_000, _PRUNE),
    "Picker.breaks": ListLimit("breaks", 100_000, "Leave out those of other days"),
    "Picker.skills": ListLimit("skills", 200_000, _PRUNE),
    "Replanning.pinned_batch_ids": ListLimit("pinned batches", "max_orders"),
    "Problem.trucks": ListLimit("trucks", 10_000, _PRUNE),
    "Problem.destinations": ListLimit("destinations", 100_000, _PRUNE),
    # A plan may be as large as the plan of the largest problem.
    "Plan.batches": ListLimit("batches", "max_orders"),
    "Batch.order_ids": ListLimit("orders in batches", "max_orders"),
    "Batch.tours": ListLimit("tours", "max_lines"),
    "Tour.stops": ListLimit("stops", "max_lines"),
    "Stop.picks": ListLimit("picks", "max_lines"),
    "Plan.trips": ListLimit("trips", "max_orders"),
    "Trip.batch_ids": ListLimit("batches on trips", "max_orders"),
    "Plan.skipped_orders": ListLimit("skipped orders", "max_orders", _OMIT),
    "Plan.deferred_orders": ListLimit("deferred orders", "max_orders"),
    "Plan.missed_orders": ListLimit("missed orders", "max_orders", _OMIT),
    "Plan.split_orders": ListLimit("split orders", "max_orders", _OMIT),
    "SplitOrder.parts": ListLimit("parts of orders", "max_orders", _OMIT),
    "OrderPart.lines": ListLimit("lines of parts", "max_lines", _OMIT),
    "SkippedOrder.reasons": ListLimit("reasons for skipping", 1_000_000, _OMIT),
    "Metrics.pickers": ListLimit("pickers' metrics", 10_000, _OMIT),
    "Metrics.warehouses": ListLimit("warehouses' metrics", 1_000, _OMIT),
    # The studies have lower limits of their own, with messages that say more.
    "ExploreTradeOffRequest.time_weights": ListLimit("weights", 10_000),
    "ExploreWhatIfRequest.variations": ListLimit("variations", 1_000),
    "Variation.values": ListLimit("values", 10_000),
    "Variation.durations": ListLimit("durations", 10_000),
    "Variation.rules": ListLimit("rules", 10_000),
    "ListJobsRequest.states": ListLimit("states", 1_000, "Name each once"),
}

MAX_ID_BYTES = 4096
"""A plan repeats an id for each of its picks or tours, so a long one would swell it."""
MAX_EMPTY_ENTRIES = 100_000
"""In one repeated field. An entry with no field set is never sound."""
MAX_OVERWRITES = 100_000
"""Of one single field. Protobuf lets a message give it again, and keeps the last."""
MAX_UNKNOWN_BYTES = 16 * 2**20
"""Fields that this server does not know, as a newer client may send. They are ignored."""


def enforce_limits(kind: Descriptor, payload: bytes, settings: ServerSettings) -> None:
    """Raises RefusedError for a serialised request that passes a limit."""
    try:
        violation = check_size(kind, payload, settings) or check_time_limit(kind, payload, settings)
    except DecodeError:
        raise RefusedError(malformed_request(kind.name)) from None
    if violation:
        raise RefusedError(invalid_request([violation]))


def check_size(kind: Descriptor, payload: bytes, settings: ServerSettings) -> Violation | None:
    """The first limit that a serialised request passes. Raises DecodeError if it is malformed."""
    totals: Counter[Path] = Counter({(): 1})
    empties: Counter[Path] = Counter()
    unknown_bytes = 0
    for part in count_fields(kind, payload):
        if isinstance(part, UnknownFields):
            unknown_bytes += part.size_bytes
            if unknown_bytes > MAX_UNKNOWN_BYTES:
                noun = "bytes of fields that this server does not know"
                return _exceeded((), MAX_UNKNOWN_BYTES, noun, f"{_OMIT}, or upgrade the server")
            continue
        totals[part.path] += part.total
        if violation := _check_field(part, totals, empties, settings):
            return violation
    return None


def check_time_limit(
    kind: Descriptor, payload: bytes, settings: ServerSettings
) -> Violation | None:
    """Options that are left out still have a time limit: the default."""
    most = settings.max_time_limit
    if not most or "options" not in kind.fields_by_name:
        return None
    options = SolveOptions.FromString(message_field(kind, payload, "options"))
    seconds = decode_options(options, []).time_limit_s
    if not math.isfinite(seconds) or seconds <= most:
        return None
    description = (
        f"{seconds:,.12g} seconds are more than this server's limit of {most:,.12g}. "
        f"Set a lower time limit, or ask its operator to raise {flag_name('max_time_limit')}."
    )
    return Violation("options.time_limit", description, Reason.LIMIT_EXCEEDED)


def limit_key(path: Path) -> str:
    """The field's key in `LIST_LIMITS`."""
    return path[-1].full_name.removeprefix("pickwave.v1.")


def _check_field(
    part: Values, totals: Counter[Path], empties: Counter[Path], settings: ServerSettings
) -> Violation | None:
    path, field = part.path, part.path[-1]
    is_id = field.name.split("_")[-1] in ("id", "ids")
    if is_id and max(map(len, part.serialised), default=0) > MAX_ID_BYTES:
        return _exceeded(path, MAX_ID_BYTES, f"bytes in one {limit_key(path)}", "Shorten the id")
    if not field.is_repeated:
        if totals[path] > totals[path[:-1]] + MAX_OVERWRITES:
            return _exceeded(path, MAX_OVERWRITES, f"repeats of {limit_key(path)}", "Set it once")
        return None
    empties[path] += part.serialised.count(b"")
    return check_list(path, totals[path], empties[path], settings)


def check_list(path: Path, total: int, empties: int, settings: ServerSettings) -> Violation | None:
    """Judges the entries of a repeated field that were counted so far, and the empty ones."""
    noun, most, mend = LIST_LIMITS[limit_key(path)]
    if isinstance(most, str):
        mend += f", or ask the server's operator to raise {flag_name(most)}"
        most = int(getattr(settings, most))
    if 0 < most < total:
        return _exceeded(path, most, noun, mend)
    if empties > MAX_EMPTY_ENTRIES:
        return _exceeded(path, MAX_EMPTY_ENTRIES, f"empty {noun}", "Fill them in, or remove them")
    return None


def _exceeded(path: Path, most: int, noun: str, mend: str) -> Violation:
    # A total belongs to no single entry, so the violation names the outermost list.
    names = []
    for field in path:
        names.append(field.name)
        if field.is_repeated:
            break
    description = f"The request has more than {most:,} {noun}, which is the limit. {mend}."
    return Violation(".".join(names), description, Reason.LIMIT_EXCEEDED)
