"""Makes a job's request of an export and a site file: a first plan's, or a re-plan's."""

import re
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePosixPath

from pickwave import ImportResult, InvalidInputError, import_orders, prepare_replan
from pickwave._config.settings import ServerSettings
from pickwave._documents.clock import site_zone
from pickwave._importing.files.text import Document
from pickwave._importing.findings import BadValueError
from pickwave._importing.result import with_rows
from pickwave._importing.site.section import whole_number
from pickwave.v1.job_service_pb2 import SubmitJobRequest
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.violation_pb2 import Violation
from pickwave_service.domain.validation.violation import Verdict
from pickwave_service.runtime.requests.solve import check_solve
from pickwave_service.server.limits import LIST_LIMITS, check_size, check_time_limit
from pickwave_service.server.planner_page.attachments import confined, stored
from pickwave_service.server.planner_page.site_text import values_of
from pickwave_service.server.planner_page.uploads import Upload, field

_LONGEST_STEM = 60


@dataclass(frozen=True)
class Prepared:
    imported: ImportResult
    request: SolveRequest
    notes: tuple[str, ...] = ()
    """What a re-plan assumes."""


def import_upload(
    upload: Upload, site: Document, previous: Plan | None, *, skips_orders: bool
) -> ImportResult:
    _refuse_too_many(site)
    with stored(upload.all("attachment")) as files:
        result = import_orders(
            upload.one("export").open(),
            site=confined(site, files).open(),
            skip_invalid_orders=skips_orders,
            previous_plan=previous,
        )
        return replace(result, warnings=tuple(map(files.with_names, result.warnings)))


def prepare(upload: Upload, site: Document, previous: Plan | None) -> Prepared:
    skips_orders = field(upload.fields, "skipsInvalidOrders", bool, False)
    imported = import_upload(upload, site, previous, skips_orders=skips_orders)
    problem, notes = imported.problem, tuple[str, ...]()
    if previous is not None:
        choices = field(upload.fields, "previous", dict)
        is_printed = field(choices, "isPrinted", bool, False)
        replan = prepare_replan(
            imported,
            previous,
            freeze_time=field(choices, "freezeTime", str, "").strip() or "now",
            pinned_batch_ids=[batch.id for batch in previous.batches if is_printed],
        )
        problem, notes = replan.problem, replan.notes
    request = SolveRequest(problem=problem, options=imported.options)
    request.options.skip_invalid_orders = skips_orders
    return Prepared(imported, request, notes)


def validate(prepared: Prepared, settings: ServerSettings) -> Verdict:
    """Raises the faults for which the job would be refused, each at its rows."""
    kind, payload = SolveRequest.DESCRIPTOR, prepared.request.SerializeToString()
    if excess := check_size(kind, payload, settings) or check_time_limit(kind, payload, settings):
        found = (excess,)
    else:
        verdict = check_solve(prepared.request, time.time_ns()).verdict
        if not (found := verdict.violations):  # type: ignore[assignment]
            return verdict
    violations = (
        Violation(field=each.field, description=each.description, reason=each.reason.name)
        for each in found
    )
    raise InvalidInputError(with_rows(each, prepared.imported) for each in violations)


def job_request(prepared: Prepared, export_name: str) -> SubmitJobRequest:
    """The job's id is its name in the list of recent plans."""
    problem = prepared.request.problem
    stem = re.sub(r"[\W_]+", "-", PurePosixPath(export_name).stem)[:_LONGEST_STEM].strip("-")
    kind = "replan" if problem.HasField("replanning") else "plan"
    now = datetime.now(site_zone(problem.time_zone))
    parts = (stem, kind, f"{now:%Y%m%d-%H%M}", secrets.token_hex(2))
    job_id = "-".join(filter(None, parts))
    return SubmitJobRequest(job_id=job_id, problem=problem, options=prepared.request.options)


def _refuse_too_many(site: Document) -> None:
    """A short site file can ask for millions of pickers, which the importer would build."""
    values = values_of(site)
    for key in ("warehouses", "pickers", "trucks"):
        entries = values.get(key)
        total = sum(map(_copies, entries)) if isinstance(entries, list) else 0
        if total > (most := int(LIST_LIMITS[f"Problem.{key}"].most)):
            raise site.fault("TOO_LARGE", f"it has more than the limit of {most:,} {key}")


def _copies(entry: object) -> int:
    with suppress(BadValueError):  # The import names it.
        return whole_number(0)(entry.get("count", 1)) if isinstance(entry, dict) else 1
    return 1
