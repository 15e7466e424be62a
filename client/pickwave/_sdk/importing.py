"""Problems from exports of order lines. The readers load on first use."""

import asyncio
from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import Literal

from pickwave._importing.files.text import Source
from pickwave._importing.result import ImportResult


def import_orders(
    source: Source,
    /,
    *,
    site: Source,
    start_time: datetime | str | None = None,
    skip_invalid_orders: bool = False,
) -> ImportResult:
    """Make a problem of an export (CSV or a workbook) and a site file, each a path or an open file.

    Args:
        start_time: Replaces the site file's. Without a zone, it is in the site's.
        skip_invalid_orders: Warn of a faulty location, quantity or the like, and leave it in its
            order, for a solve with the same option to skip.

    Raises:
        InvalidInputError: With every fault, each naming its row and column or its setting.
    """
    from pickwave._importing.importer import run_import

    return run_import(source, site, start_time, skip_invalid_orders)


async def import_orders_async(
    source: Source,
    /,
    *,
    site: Source,
    start_time: datetime | str | None = None,
    skip_invalid_orders: bool = False,
) -> ImportResult:
    """`import_orders`, in a thread."""
    return await asyncio.to_thread(
        import_orders,
        source,
        site=site,
        start_time=start_time,
        skip_invalid_orders=skip_invalid_orders,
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
