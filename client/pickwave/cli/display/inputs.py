"""What a plan rests on: its start, and the columns of an export."""

from collections.abc import Iterator
from datetime import UTC, datetime
from textwrap import wrap
from zoneinfo import ZoneInfo

from pickwave import ImportResult, Problem
from pickwave._importing.tables.headers import list_headers
from pickwave._json.faults import quote
from pickwave._wording import count, local_time

_WIDTH = 84


def input_rows(problem: Problem, imported: ImportResult | None) -> Iterator[tuple[str, str]]:
    """Labels and texts, for a summary."""
    yield "Start", _start(problem)
    if imported is None:
        return
    lines = [""]
    for role, headers in imported.columns.items():
        column = f"{role} = {' + '.join(map(quote, headers))},"
        if lines[-1] and len(lines[-1]) + len(column) >= _WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {column}".lstrip()
    lines[-1] = lines[-1].removesuffix(",")
    yield from _labelled("Columns", lines)
    unread = list_headers(imported.unread_columns)
    yield from _labelled("Not read", wrap(unread, _WIDTH, break_on_hyphens=False))


def _labelled(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return ((label * (index == 0), line) for index, line in enumerate(lines))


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
