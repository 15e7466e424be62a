"""Reads pick lists back as a plan: our own after an edit, or another system's."""

from datetime import datetime

from pickwave._documents.clock import site_zone
from pickwave._documents.spreadsheets import unguarded
from pickwave._documents.tables import CANCELLED, DEFERRED
from pickwave._importing.files.text import Document
from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.tables.reading import TableKind, read_table
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.times import TimeReader
from pickwave._json.faults import quote
from pickwave.v1.plan_pb2 import Batch, Plan, Tour, Trip

_REQUIRED = ("batch_id", "order_id", "picker_id")
_IDS = (*_REQUIRED, "location_id", "truck_id", "trip", "order_part_id", "plan_status")
_TIMES = ("tour_start_time", "loading_start_time")
_KIND = TableKind((*_IDS, *_TIMES), needs=tuple((column,) for column in _REQUIRED))
_FORM = TableFormat(columns={column: (column,) for column in _KIND.roles}, guesses_sheet=True)


def read_pick_lists(document: Document, time_zone: str) -> Plan:
    """A tour's rows are in walking order. A deferred row that is given a batch is planned."""
    table = read_table(document.open(), _KIND, _FORM, Findings())
    _check_columns(table)
    ids = [table.ids(column) for column in _IDS]
    if table.delimiter is not None:
        ids = [list(map(unguarded, cells)) for cells in ids]
    times = [_moments(table, column, time_zone) for column in _TIMES]
    table.findings.raise_faults()
    plan = Plan()
    batches: dict[str, Batch] = {}
    tours: dict[tuple[str, str], Tour] = {}
    trips: dict[tuple[str, object], Trip] = {}
    deferred: dict[str, None] = {}
    for cells, start, loading in zip(zip(*ids, strict=True), *times, strict=True):
        batch_id, order_id, picker_id, location_id, truck_id, trip_name, part_id, status = cells
        planned_id = part_id or order_id
        if not batch_id:
            deferred[planned_id] = None
            continue
        if batch_id not in batches:
            batches[batch_id] = plan.batches.add(id=batch_id)
        if planned_id not in batches[batch_id].order_ids and status.upper() != CANCELLED:
            batches[batch_id].order_ids.append(planned_id)
        if (batch_id, picker_id) not in tours:
            tours[batch_id, picker_id] = batches[batch_id].tours.add(picker_id=picker_id)
        tour = tours[batch_id, picker_id]
        if start and not tour.HasField("start_time"):
            tour.start_time.FromDatetime(start)
        if location_id:
            tour.stops.add(location_id=location_id).picks.add(order_id=order_id, part_id=part_id)
        if truck_id:
            key = (truck_id, trip_name or loading or batch_id)
            if key not in trips:
                trips[key] = plan.trips.add(truck_id=truck_id)
                if loading:
                    trips[key].loading_start_time.FromDatetime(loading)
            if batch_id not in trips[key].batch_ids:
                trips[key].batch_ids.append(batch_id)
    for planned_id in deferred:
        plan.deferred_orders.add(order_id=planned_id)
    return plan


def _check_columns(table: Table) -> None:
    faults = [fault for fault in table.match.faults if fault.reason != "MISSING_COLUMN"]
    if missing := [column for column in _REQUIRED if not table.has(column)]:
        text = f"pick lists need {', '.join(missing)}; the headers are {list_headers(table.header)}"
        faults.append(BadValueError(text, "MISSING_COLUMN"))
    for fault in faults:
        table.findings.report(fault, table.name, [table.header_row])
    table.findings.raise_faults()
    rows = zip(*map(table.cells, ("plan_status", "batch_id", "picker_id")), strict=True)
    is_deferred = [status.upper() == DEFERRED and not any(work) for status, *work in rows]
    for column in _REQUIRED:
        for at, cell in enumerate(table.cells(column)):
            if not cell and (column == "order_id" or not is_deferred[at]):
                table.report(BadValueError("it is empty; fill it in", "MISSING_VALUE"), at, column)


def _moments(table: Table, column: str, time_zone: str) -> list[datetime | None]:
    moments = TimeReader(
        table.cells(column), zone=site_zone(time_zone), start=None, date_order=None
    )

    def read(cell: str) -> datetime:
        try:
            return moments.read(cell)
        except BadValueError as error:
            text = f"{quote(cell)} is not a clear time; write it as 2026-03-16 14:30+01:00"
            raise BadValueError(text, error.reason) from None

    return table.read(column, read)
