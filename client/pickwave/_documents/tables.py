"""Pick lists and manifests as rows. The column names are part of the API."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple, TypeAlias

from pickwave._documents.picks import PickLists, pick_lists
from pickwave._documents.report_model import NumberedTrip, ReportModel
from pickwave._importing.tables.headers import spelling

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = tuple[Cell, ...]


class Table(NamedTuple):
    name: str
    columns: tuple[str, ...]
    rows: list[Row]


_PICK_COLUMNS = (
    *("warehouse_id", "picker_id", "batch_id", "tour_start_time"),
    *("stop", "location_id", "sku", "quantity", "tote", "order_id", "line_id", "arrival_time"),
    *("destination_id", "trip", "truck_id", "loading_start_time"),
)
_MANIFEST_COLUMNS = (
    *("trip", "truck_id", "loading_start_time", "destination_id", "batch_id", "order_id"),
    *("lines", "units", "totes", "weight_kg", "ready_time", "delivery_time", "due_time", "late_s"),
)


def pick_table(model: ReportModel) -> Table:
    lists = pick_lists(model)
    return Table("Pick lists", _pick_columns(lists.attribute_names), list(_picks(model, lists)))


def manifest_table(model: ReportModel) -> Table:
    return Table("Manifests", _MANIFEST_COLUMNS, list(_manifest_rows(model)))


def _pick_columns(attribute_names: list[str]) -> tuple[str, ...]:
    """No attribute may pass for a fixed column when the list is read back."""
    fixed = set(map(spelling, _PICK_COLUMNS))
    columns = list(_PICK_COLUMNS)
    for name in attribute_names:
        column = name
        while spelling(column) in fixed or column in columns:
            column = f"line {column}"
        columns.append(column)
    return tuple(columns)


def _picks(model: ReportModel, lists: PickLists) -> Iterator[Row]:
    local = model.clock.local
    for (tour, batch, numbered_trip), rows in zip(model.tours, lists.rows, strict=True):
        head = (tour.warehouse_id, tour.picker_id, batch.id, local(tour.start_time))
        tail = (batch.destination_id, *_trip(model, numbered_trip))
        for number, stop, pick, attributes in rows:
            goods = (pick.sku, pick.quantity, pick.tote or None, pick.order_id, pick.line_id)
            shown = (attributes.get(name, "") for name in lists.attribute_names)
            yield (*head, number, stop.location_id, *goods, local(stop.arrival_time), *tail, *shown)


def _manifest_rows(model: ReportModel) -> Iterator[Row]:
    local = model.clock.local
    for entry in model.order_entries:
        order, batch, numbered_trip = entry
        yield (
            *_trip(model, numbered_trip),
            *(batch.destination_id, batch.id, order.id),
            *(len(order.lines), round(entry.units, 9), entry.totes, round(entry.weight_kg, 9)),
            *(local(batch.ready_time), local(batch.delivery_time)),
            local(order.due_time) if order.HasField("due_time") else None,
            round(entry.late_s, 3),
        )


def _trip(model: ReportModel, numbered_trip: NumberedTrip | None) -> Row:
    if numbered_trip is None:
        return None, None, None
    number, trip = numbered_trip
    return number, trip.truck_id, model.clock.local(trip.loading_start_time)
