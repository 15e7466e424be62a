"""Problems from exports of order lines. The readers load on first use."""

import asyncio
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from os import PathLike
from typing import Literal

from pickwave._importing.files.text import Source
from pickwave._importing.result import ImportResult
from pickwave._sdk.replanning.arguments import Planned, plan_of


def import_orders(
    source: Source,
    /,
    *,
    site: Source,
    start_time: datetime | str | None = None,
    skip_invalid_orders: bool = False,
    previous_plan: Planned | None = None,
) -> ImportResult:
    """Make a problem of an export (CSV or a workbook) and a site file, each a path or an open file.

    Args:
        start_time: Replaces the site file's. Without a zone, it is in the site's.
        skip_invalid_orders: Warn of a faulty location, quantity or the like, and leave it in its
            order, for a solve with the same option to skip.
        previous_plan: The plan or solution of a day that is under way. The export is read as of
            its start, so on the same shifts, and the warehouses keep its locations.

    Raises:
        InvalidInputError: With every fault, each naming its row and column or its setting.
    """
    from pickwave._importing.importer import run_import

    plan = None if previous_plan is None else plan_of(previous_plan)
    if start_time is None and plan is not None and plan.HasField("start_time"):
        start_time = plan.start_time.ToDatetime(UTC)
    return run_import(source, site, start_time, skip_invalid_orders, plan)


async def import_orders_async(
    source: Source,
    /,
    *,
    site: Source,
    start_time: datetime | str | None = None,
    skip_invalid_orders: bool = False,
    previous_plan: Planned | None = None,
) -> ImportResult:
    """`import_orders`, in a thread."""
    return await asyncio.to_thread(
        import_orders,
        source,
        site=site,
        start_time=start_time,
        skip_invalid_orders=skip_invalid_orders,
        previous_plan=previous_plan,
    )


def draft_site(
    source: Source,
    /,
    *,
    columns: Mapping[str, str | Sequence[str] | Literal[False]] | None = None,
    locations: str | PathLike[str] | None = None,
) -> str:
    """The text of a first site file for an export, with each guess marked in a comment.

    Args:
        columns: By role, the header of its column, several whose cells are joined, or False to
            leave it unread. A role such as "locations.x" is one of the locations file.
        locations: The path of a table of all locations, with or without their coordinates.

    Raises:
        InvalidInputError: A file cannot be read as a table, or a role or header is unknown.
    """
    from pickwave._importing.drafting.draft import write_draft

    return write_draft(source, columns or {}, locations).text


async def draft_site_async(
    source: Source,
    /,
    *,
    columns: Mapping[str, str | Sequence[str] | Literal[False]] | None = None,
    locations: str | PathLike[str] | None = None,
) -> str:
    """`draft_site`, in a thread."""
    return await asyncio.to_thread(draft_site, source, columns=columns, locations=locations)
