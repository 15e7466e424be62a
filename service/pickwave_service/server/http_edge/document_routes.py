"""Answers with a job's report, pick lists and manifests."""

import asyncio
import base64
import hashlib
import re
from functools import partial

from starlette.datastructures import QueryParams
from starlette.responses import Response
from starlette.routing import Route

from pickwave._documents.report import render_report
from pickwave._documents.report_model import ReportModel
from pickwave._documents.spreadsheets import spreadsheet
from pickwave._documents.tables import manifest_table, pick_table
from pickwave._errors import invalid_input
from pickwave._json.decoding import LONGEST_KEY
from pickwave._json.faults import quote, suggest
from pickwave.v1.job_pb2 import Job
from pickwave.v1.problem_pb2 import Problem
from pickwave_service.server.handlers import job_refusals
from pickwave_service.server.http_edge.operations import (
    DOCUMENTS,
    MEDIA_TYPES,
    PICK_LISTS,
    REPORT,
    Document,
)
from pickwave_service.server.http_edge.seam import Edge, HttpCall

# A document is made in the server's own process, and takes many times its size in memory.
_DOCUMENTS_AT_ONCE = 2


def document_routes(edge: Edge) -> list[Route]:
    turns = asyncio.Semaphore(_DOCUMENTS_AT_ONCE)
    return [edge.route(each.path, partial(_answer, each, turns)) for each in DOCUMENTS]


def report_policy(report: str) -> str:
    """A Content-Security-Policy that lets only the report's own script and style sheet work.

    Both are read from its head, which holds no text of a user's. Its bars are placed by `style`
    attributes, too many to list, which can neither run code nor load anything.
    """
    head = report[: report.index("</head>")]
    (scripts,) = re.findall(r"script-src ([^;\"]+)", head)
    styles = " ".join(map(_hash, re.findall(r"<style>(.*?)</style>", head, re.DOTALL)))
    return (
        f"default-src 'none'; script-src {scripts}; style-src {styles}; "
        "style-src-attr 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'self'"
    )


async def _answer(document: Document, turns: asyncio.Semaphore, call: HttpCall) -> Response:
    chosen = _choices(document, call.request.query_params)
    async with turns:
        request, job = await call.job(call.request.path_params["job_id"])
        if not job.solution.HasField("plan"):
            raise job_refusals.no_plan(job.id)
        return await call.run(_response, document, chosen, request.problem, job)


def _choices(document: Document, query: QueryParams) -> dict[str, str]:
    """A misspelt parameter is refused: ignored, it could have every list printed again."""
    chosen = {name: values[0] for name, values in document.choices.items()}
    for name, value in query.multi_items():
        if name not in chosen:
            fault = f"unknown parameter {quote(name)}; {suggest(name, chosen)}"
            raise invalid_input("UNKNOWN_FIELD", fault, field=name[:LONGEST_KEY])
        if value.lower() not in document.choices[name]:
            fault = f"unknown value {quote(value)}; choose from {', '.join(document.choices[name])}"
            raise invalid_input("UNKNOWN_ENUM_VALUE", fault, field=name)
        chosen[name] = value.lower()
    return chosen


def _response(document: Document, chosen: dict[str, str], problem: Problem, job: Job) -> Response:
    model, kind = ReportModel(problem, job.solution), chosen["format"]
    if document is REPORT:
        report = render_report(model)
        headers = {"content-security-policy": report_policy(report)}
        return Response(report, headers=headers, media_type=MEDIA_TYPES[kind])
    if document is PICK_LISTS:
        table = pick_table(model, only_changed=chosen["only_changed"] == "true")
    else:
        table = manifest_table(model)
    # An id is a user's text, so the file's name has only the letters that are safe everywhere.
    name = f"{document.path.rpartition('/')[2]}-{re.sub(r'[^A-Za-z0-9_-]+', '_', job.id)}.{kind}"
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(spreadsheet(table, f".{kind}"), headers=headers, media_type=MEDIA_TYPES[kind])


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
