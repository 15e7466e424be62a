"""The export's first rows and its faulty ones, with the role that each column plays."""

from collections.abc import Collection
from typing import Any

from pickwave import ImportResult, InvalidInputError
from pickwave._importing.files.text import Document
from pickwave._importing.findings import Findings
from pickwave._importing.importer import EXPORT
from pickwave._importing.site.formats import read_export_settings
from pickwave._importing.site.section import Section
from pickwave._importing.tables.reading import read_table
from pickwave_service.server.planner_page.site_text import values_of

_FIRST_ROWS = 25
# With faults to show, fewer sound rows come before them.
_FIRST_ROWS_BEFORE_FAULTS = 4
_LONGEST_CELL = 120


def preview_of(
    export: Document, site: Document, imported: ImportResult | None, faulty_rows: Collection[int]
) -> dict[str, Any] | None:
    """None if the file holds no table. It needs only the site's [export] and [columns]."""
    form = read_export_settings(Section(values_of(site), site.name, Findings())).form
    try:
        table = read_table(export.open(), EXPORT, form, Findings())
    except InvalidInputError:
        return None
    columns = table.match.columns
    if imported is not None:
        # The import also goes by the cells, so it has the last word.
        columns = {
            role: columns[role]
            if tuple(table.headers(role)) == headers
            else tuple(map(table.header.index, headers))
            for role, headers in imported.columns.items()
        }
    first = _FIRST_ROWS_BEFORE_FAULTS if faulty_rows else _FIRST_ROWS
    rows = [row for at, row in enumerate(table.rows) if at < first or row[0] in faulty_rows]
    return {
        "header": table.header,
        "roles": EXPORT.roles,
        "columns": columns,
        "rowCount": len(table.rows),
        "rows": [(number, [cell[:_LONGEST_CELL] for cell in cells]) for number, cells in rows],
    }
