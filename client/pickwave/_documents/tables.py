"""Pick lists and manifests as rows. The column names are part of the API."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple, TypeAlias

from pickwave._documents.order_parts import quantity_of
from pickwave._documents.picks import PickLists, attributes_of, pick_lists
from pickwave._documents.report_model import (
    NumberedTrip,
    ReportModel,
    tote_count,
    unit_count,
    weight_kg,
)
from pickwave._importing.tables.headers import spelling
from pickwave.v1.order_pb2 import Order

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = tuple[Cell, ...]


class Table(NamedTuple):
    name: str
    columns: tuple[str, ...]
    rows: list[Row]


DEFERRED, CANCELLED = "DEFERRED", "CANCELLED"
# They follow the attributes, so that no earlier column moves.
_STATUS_COLUMNS = ("plan_status", "missed_as", "deferral_reason", "order_part_id")
_PICK_COLUMNS = (
    *("warehouse_id", "picker_id", "batch_id", "tour_start_time"),
    *("stop", "location_id", "sku", "quantity", "tote", "order_id", "line_id", "arrival_time"),
    *("destination_id", "trip", "truck_id", "loading_start_time"),
)
_MANIFEST_COLUMNS = (
    *("trip", "truck_id", "loading_start_time", "destination_id", "batch_id", "order_id"),
    *("lines", "units", "totes", "weight_kg", "ready_time", "delivery_time", "due_time", "late_s"),
    *_STATUS_COLUMNS,
)


def pick_table(model: ReportModel, *, only_changed: bool = False) -> Table:
    lists = pick_lists(model)
    rows = list(_picks(model, lists, only_changed))
    if not only_changed:
        rows += _deferred_lines(model, lists.attribute_names)
    return Table("Pick lists", _pick_columns(lists.attribute_names), rows)


def manifest_table(model: ReportModel) -> Table:
    return Table("Manifests", _MANIFEST_COLUMNS, list(_manifest_rows(model)))


def _pick_columns(attribute_names: list[str]) -> tuple[str, ...]:
    """No attribute may pass for a fixed column when the list is read back."""
    fixed = set(map(spelling, _PICK_COLUMNS + _STATUS_COLUMNS))
    columns = list(_PICK_COLUMNS)
    for name in attribute_names:
        column = name
        while spelling(column) in fixed or column in columns:
            column = f"line {column}"
        columns.append(column)
    return (*columns, *_STATUS_COLUMNS)


def _picks(model: ReportModel, lists: PickLists, only_changed: bool) -> Iterator[Row]:
    local = model.clock.local
    for entry, rows in zip(model.tours, lists.rows, strict=True):
        if only_changed and not model.needs_printing(entry):
            continue
        tour, batch, numbered_trip = entry
        head = (tour.warehouse_id, tour.picker_id, batch.id, local(tour.start_time))
        tail = (batch.destination_id, *_trip(model, numbered_trip))
        for number, stop, pick, attributes in rows:
            goods = (pick.sku, pick.quantity, pick.tote or None, pick.order_id, pick.line_id)
            shown = (attributes.get(name, "") for name in lists.attribute_names)
            visit = (number, stop.location_id, *goods, local(stop.arrival_time))
            status = _status(model, pick.part_id or pick.order_id)
            if model.is_cancelled(batch, pick):
                status = (CANCELLED, None, None, pick.part_id or None)
            yield (*head, *visit, *tail, *shown, *status)


def _deferred_lines(model: ReportModel, attribute_names: list[str]) -> Iterator[Row]:
    for order in map(model.orders.__getitem__, model.deferred):
        order_id = model.whole_ids.get(order.id, order.id)
        tail = (order.destination_id, *_trip(model, None))
        status = _status(model, order.id)
        for line in order.lines:
            goods = (line.location_id, line.sku, quantity_of(line), None, order_id, line.id)
            shown = (attributes_of(line).get(name, "") for name in attribute_names)
            yield (line.warehouse_id, None, None, None, None, *goods, None, *tail, *shown, *status)


def _manifest_rows(model: ReportModel) -> Iterator[Row]:
    local = model.clock.local

    def goods(order: Order) -> Row:
        amounts = round(unit_count(order), 9), tote_count(order), round(weight_kg(order), 9)
        return model.whole_ids.get(order.id, order.id), len(order.lines), *amounts

    def due(order: Order) -> Cell:
        return local(order.due_time) if order.HasField("due_time") else None

    for entry in model.order_entries:
        order, batch, numbered_trip = entry
        yield (
            *_trip(model, numbered_trip),
            *(batch.destination_id, batch.id, *goods(order)),
            *(local(batch.ready_time), local(batch.delivery_time), due(order)),
            *(round(entry.late_s, 3), *_status(model, order.id)),
        )
    for order in map(model.orders.__getitem__, model.deferred):
        yield (
            *_trip(model, None),
            *(order.destination_id, None, *goods(order)),
            *(None, None, due(order), None, *_status(model, order.id)),
        )


def _status(model: ReportModel, name: str) -> Row:
    miss, deferral = model.missed.get(name), model.deferred.get(name)
    return (
        "PLANNED" if deferral is None else DEFERRED,
        miss.name if miss else None,
        None if deferral is None else deferral.reason,
        name if name in model.whole_ids else None,
    )


def _trip(model: ReportModel, numbered_trip: NumberedTrip | None) -> Row:
    if numbered_trip is None:
        return None, None, None
    number, trip = numbered_trip
    return number, trip.truck_id, model.clock.local(trip.loading_start_time)
