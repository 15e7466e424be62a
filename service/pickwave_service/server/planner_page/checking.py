"""Tries an export with a site file, and gives all that the page shows of the two."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pickwave import ImportResult, InvalidInputError, Plan, Problem
from pickwave._config.settings import ServerSettings
from pickwave._documents.clock import site_zone
from pickwave._documents.warehouse_maps import warehouse_map
from pickwave._importing.files.text import Document
from pickwave._wording import count, local_time
from pickwave_service.server.planner_page.attachments import MissingFileError
from pickwave_service.server.planner_page.faults import locate
from pickwave_service.server.planner_page.preparing import (
    Prepared,
    import_upload,
    prepare,
    validate,
)
from pickwave_service.server.planner_page.preview import preview_of
from pickwave_service.server.planner_page.sites import describe_site, edited_site
from pickwave_service.server.planner_page.uploads import Upload, field

_MOST_FAULTS = 50
_MOST_WARNINGS = 50
_MOST_DOTS = 20_000


def check(upload: Upload, previous: Plan | None, settings: ServerSettings) -> dict[str, Any]:
    """A fault of the export or of a setting is part of the answer, and no error of the call."""
    site, export = edited_site(upload), upload.one("export")
    answer: dict[str, Any] = {"site": describe_site(site), "faults": [], "faultCount": 0}
    prepared, warnings = None, list[str]()
    try:
        prepared = prepare(upload, site, previous)
        warnings += prepared.imported.warnings
        verdict = validate(prepared, settings)
        warnings += verdict.warnings
        answer["summary"] = _summary(prepared.request.problem, len(verdict.skipped_orders))
    except InvalidInputError as error:
        missing = {"missingFile": error.name} if isinstance(error, MissingFileError) else {}
        faults = (locate(each, export.name, site.name) for each in error.violations[:_MOST_FAULTS])
        answer["faults"] = [fault._asdict() | missing for fault in faults]
        answer["faultCount"] = len(error.violations)
    answer["warnings"] = warnings[:_MOST_WARNINGS]
    answer["facts"] = [fact for fact in _facts(prepared, previous) if fact[1]] if prepared else []

    imported = prepared.imported if prepared else None
    faulty_rows = {row for fault in answer["faults"] for row in fault["rows"]}
    answer["header"] = _header(imported) if imported else []
    answer["columns"] = dict(imported.columns) if imported else None
    match field(upload.fields, "view", str, ""):
        case "columns":
            answer["preview"] = preview_of(export, site, imported, faulty_rows)
            answer["header"] = answer["preview"]["header"] if answer["preview"] else []
        case "site":
            answer["maps"] = _maps(upload, site, imported, has_faulty_rows=bool(faulty_rows))
    return answer


def _header(imported: ImportResult) -> list[str]:
    return [
        *(name for names in imported.columns.values() for name in names),
        *imported.unread_columns,
    ]


def _maps(
    upload: Upload, site: Document, imported: ImportResult | None, *, has_faulty_rows: bool
) -> list[dict[str, Any]] | None:
    with suppress(InvalidInputError):
        if imported is None and has_faulty_rows:
            # The locations that can be placed help to see why the others cannot.
            imported = import_upload(upload, site, None, skips_orders=True)
        if imported is not None:
            return list(_drawings(imported.problem))
    return None


def _drawings(problem: Problem) -> Iterator[dict[str, Any]]:
    used = {(line.warehouse_id, line.location_id) for o in problem.orders for line in o.lines}
    for warehouse in problem.warehouses:
        locations = [each for each in warehouse.locations if (warehouse.id, each.id) in used]
        shown = locations[:: len(locations) // _MOST_DOTS + 1]
        yield {
            "id": warehouse.id,
            "drawing": warehouse_map(warehouse, shown),
            "codes": [each.id for each in shown],
            "locationCount": len(locations),
        }


def _summary(problem: Problem, skipped_count: int) -> str:
    lines = count(sum(len(order.lines) for order in problem.orders), "line")
    text = (
        f"{count(len(problem.orders), 'order')}, {lines}, {count(len(problem.pickers), 'picker')}"
    )
    return f"{text}; {count(skipped_count, 'order')} left out" if skipped_count else text


def _facts(prepared: Prepared, previous: Plan | None) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Labels and sentences: what the plan will rest on."""
    imported, problem = prepared.imported, prepared.request.problem
    zone = site_zone(problem.time_zone)
    if previous is not None:
        yield "From", (local_time(problem.replanning.freeze_time.ToDatetime(zone), zone),)
        yield "New", (count(_new_order_count(imported.problem, previous), "order"),)
        yield "Gone", prepared.notes
    elif start := imported.start_time:
        yield "Start", (local_time(start, zone),)
    yield "Shifts", imported.shifts
    yield "Cut-offs", imported.cut_offs
    yield "Floor", imported.floor_rules


def _new_order_count(problem: Problem, previous: Plan) -> int:
    known = {order_id for batch in previous.batches for order_id in batch.order_ids}
    for listed in (previous.deferred_orders, previous.split_orders, previous.skipped_orders):
        known.update(each.order_id for each in listed)
    return sum(order.id not in known for order in problem.orders)
