"""What a plan rests on: its start, its shifts, cut-offs and floor rules, and its columns."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from textwrap import wrap
from typing import Any
from zoneinfo import ZoneInfo

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.duration_pb2 import Duration

from pickwave import ImportResult, Problem, Reference, SolveOptions
from pickwave._importing.tables.headers import list_headers
from pickwave._json.enums import enum_names
from pickwave._json.faults import quote
from pickwave._wording import count, local_time, seconds, some, span
from pickwave.cli.display.summary import labelled

_WIDTH = 84


def input_rows(problem: Problem, imported: ImportResult | None) -> Iterator[tuple[str, str]]:
    """Labels and texts, for a summary."""
    yield "Start", _start(problem)
    if imported is None:
        return
    yield from labelled("Shifts", _wrapped(imported.shifts))
    if imported.shifts:
        yield "Next shift", _next_shift(problem)
    yield from labelled("Cut-offs", _wrapped(imported.cut_offs))
    yield from labelled("Floor rules", _wrapped(imported.floor_rules))
    lines = [""]
    for role, headers in imported.columns.items():
        column = f"{role} = {' + '.join(map(quote, headers))},"
        if lines[-1] and len(lines[-1]) + len(column) >= _WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {column}".lstrip()
    lines[-1] = lines[-1].removesuffix(",")
    yield from labelled("Columns", lines)
    unread = list_headers(imported.unread_columns)
    yield from labelled("Not read", _wrapped([unread]))


def replan_rows(problem: Problem) -> Iterator[tuple[str, str]]:
    """With the day of the freeze time, and the settings that are not left to the server."""
    replanning = problem.replanning
    if replanning.HasField("freeze_time"):
        with suppress(KeyError, ValueError, OSError, OverflowError):  # Validation names the field.
            zone = ZoneInfo(problem.time_zone) if problem.time_zone else None
            yield "Freeze", local_time(replanning.freeze_time.ToDatetime(UTC), zone)
    if replanning.pinned_batch_ids:
        yield "Pinned", some(replanning.pinned_batch_ids)
    settings = [
        f"{field.name} = {span(seconds(value)) if isinstance(value, Duration) else value}"
        for field, value in replanning.ListFields()
        if isinstance(value, Duration | float)
    ]
    yield from labelled("Re-planning", _wrapped([", ".join(settings)]))


def option_rows(site: SolveOptions, used: SolveOptions) -> Iterator[tuple[str, str]]:
    """The site file's options that no flag replaced."""
    settings = [
        f"{field.name} = {_option_text(field, value)}"
        for field, value in site.ListFields()
        if getattr(used, field.name) == value
    ]
    return labelled("Site options", _wrapped([", ".join(settings)]))


def _option_text(field: FieldDescriptor, value: Any) -> str:
    if field.enum_type:
        return next(name for name, each in enum_names(field.enum_type).items() if each == value)
    if isinstance(value, Duration):
        return f"{seconds(value):g} s"
    if isinstance(value, Reference):
        return " ".join(f"{getattr(value, each.name):g}" for each in value.DESCRIPTOR.fields)
    return f"{value:.12g}"


def _next_shift(problem: Problem) -> str:
    if not problem.scoring.HasField("next_shift_time"):
        return "none, so a deferred order misses its due time"
    moment = problem.scoring.next_shift_time.ToDatetime(UTC)
    shown = local_time(moment, ZoneInfo(problem.time_zone))
    return f"{shown}, when a deferred order counts as delivered"


def _wrapped(notes: Iterable[str]) -> list[str]:
    return [line for note in notes for line in wrap(note, _WIDTH, break_on_hyphens=False)]


def _start(problem: Problem) -> str:
    if not problem.HasField("start_time"):
        return "when the solve starts"
    try:
        start = problem.start_time.ToDatetime(UTC)
        text = local_time(start, ZoneInfo(problem.time_zone) if problem.time_zone else None)
    except (KeyError, ValueError, OSError, OverflowError):
        return "cannot be shown"  # Validation names the faulty field.
    away = start - datetime.now(UTC)
    if not (days := abs(away).days):
        return text
    return f"{text}, {count(days, 'day')} {'ago' if away.days < 0 else 'from now'}"
