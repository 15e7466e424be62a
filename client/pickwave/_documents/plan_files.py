"""Reads a plan from whichever file holds one."""

import json
import re
from contextlib import suppress

from pickwave._documents.report_model import Result
from pickwave._importing.files.text import Document, Source, read_document
from pickwave._json.decoding import decode
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import EvaluateResponse
from pickwave.v1.solution_pb2 import Solution

_LARGEST_FILE_MB = 1024


def read_plan(source: Source, /, *, time_zone: str = "") -> Plan:
    """Read a plan, given by its path or as an open file.

    The file is a `Plan`, a `Solution` or an `EvaluateResponse` in JSON, or pick lists in CSV or a
    workbook. The times of pick lists are whole seconds, so evaluate those with `reschedule=True`.

    Args:
        time_zone: The IANA name of the zone for times in pick lists that name none. Empty: UTC.

    Raises:
        InvalidInputError: The file cannot be read, or holds no plan.
    """
    return read_plan_and_kind(source, time_zone)[0]


def read_plan_and_kind(source: Source, time_zone: str) -> tuple[Plan, bool]:
    """The plan, and whether it comes from pick lists."""
    document = read_document(source, limit_mb=_LARGEST_FILE_MB)
    if document.name.lower().endswith(".json") or re.match(r"\s*([{\[]|$)", _text(document)):
        return _decoded(document).plan, False
    from pickwave._documents.pick_list_reader import read_pick_lists

    return read_pick_lists(document, time_zone), True


def read_result(source: Source) -> Result:
    return _decoded(read_document(source, limit_mb=_LARGEST_FILE_MB))


def _decoded(document: Document) -> Result:
    keys: set[str] = set()
    # Whatever is wrong with the text, decoding it below says so in full.
    with suppress(ValueError, RecursionError):
        tree = json.loads(_text(document))
        keys = set(tree) if isinstance(tree, dict) else keys
    if keys & {"orders", "warehouses"}:
        raise document.fault("WRONG_TYPE", "it is a problem; give the problem first, then the plan")
    if keys & {"batches", "trips"}:
        return EvaluateResponse(plan=decode(document.content, Plan, source=document.name))
    result: Result
    if "violations" in keys:
        result = decode(document.content, EvaluateResponse, source=document.name)
    else:
        result = decode(document.content, Solution, source=document.name)
    if not result.HasField("plan"):
        raise document.fault("MISSING_VALUE", "it holds no plan")
    return result


def _text(document: Document) -> str:
    content = document.content
    if isinstance(content, bytes):
        content = content.decode(json.detect_encoding(content), errors="replace")
    return content.lstrip("\ufeff")
