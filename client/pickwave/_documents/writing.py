"""The SDK's calls that write documents. Their libraries load on first use."""

import asyncio
from os import PathLike
from pathlib import Path

from pickwave._documents.report_model import ReportModel, Result
from pickwave._documents.spreadsheets import spreadsheet, spreadsheet_format
from pickwave._documents.tables import manifest_table, pick_table
from pickwave._files.atomic import write_atomically
from pickwave.v1.problem_pb2 import Problem


def write_report(problem: Problem, solution: Result, path: str | PathLike[str], /) -> None:
    """Write the report, one HTML file that needs no network, atomically.

    Args:
        problem: The problem that was planned.
        solution: A `Solution`, or the `EvaluateResponse` of any plan.
        path: Where to write.

    Raises:
        InvalidInputError: The solution has no plan, or is not one of this problem.
    """
    from pickwave._documents.report import render_report

    write_atomically(Path(path), render_report(ReportModel(problem, solution)))


def write_pick_lists(
    problem: Problem, solution: Result, path: str | PathLike[str], /, *, only_changed: bool = False
) -> None:
    """Write one row a pick, in walking order, to a .csv or .xlsx file. See `write_report`.

    Args:
        only_changed: Of a re-plan, only the lists that must be printed, as they are new or changed.
    """
    kind = spreadsheet_format(path)
    table = pick_table(ReportModel(problem, solution), only_changed=only_changed)
    write_atomically(Path(path), spreadsheet(table, kind))


def write_manifests(problem: Problem, solution: Result, path: str | PathLike[str], /) -> None:
    """Write one row for each order, trip by trip, to a .csv or .xlsx file. See `write_report`."""
    kind = spreadsheet_format(path)
    write_atomically(Path(path), spreadsheet(manifest_table(ReportModel(problem, solution)), kind))


async def write_report_async(
    problem: Problem, solution: Result, path: str | PathLike[str], /
) -> None:
    """`write_report`, in a thread."""
    await asyncio.to_thread(write_report, problem, solution, path)


async def write_pick_lists_async(
    problem: Problem, solution: Result, path: str | PathLike[str], /, *, only_changed: bool = False
) -> None:
    """`write_pick_lists`, in a thread."""
    await asyncio.to_thread(write_pick_lists, problem, solution, path, only_changed=only_changed)


async def write_manifests_async(
    problem: Problem, solution: Result, path: str | PathLike[str], /
) -> None:
    """`write_manifests`, in a thread."""
    await asyncio.to_thread(write_manifests, problem, solution, path)
