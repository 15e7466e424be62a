"""Reads a table of locations, with their coordinates and what floor rules ask of them."""

from pathlib import Path
from typing import NamedTuple

from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import Position, position_role, read_positions
from pickwave._importing.tables.reading import TableKind, read_table
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import LOCATIONS_ROLES
from pickwave._json.faults import quote

_KIND = TableKind(LOCATIONS_ROLES, needs=(("location",), ("x", "coordinates")))
_KIND_WITHOUT_POSITIONS = TableKind(LOCATIONS_ROLES, needs=(("location",),))


class LocationsFile(NamedTuple):
    """What it says of one warehouse."""

    table: Table
    positions: dict[str, Position]
    """By location. A row without coordinates gives none."""
    rows_of: dict[str, list[int]]
    """By location in lower case, indices into the table's rows."""


def read_locations(
    path: Path,
    form: TableFormat,
    length_unit: str,
    warehouse_id: str,
    findings: Findings,
    *,
    needs_positions: bool,
) -> LocationsFile:
    table = read_table(path, _KIND if needs_positions else _KIND_WITHOUT_POSITIONS, form, findings)
    lacks_axis = not position_role(table) and (needs_positions or table.has("x") or table.has("y"))
    table.settle_columns(("location", "x", "y") if lacks_axis else ("location",))
    owners = [cell.casefold() for cell in table.cells("warehouse")]
    if any(owners) and warehouse_id.casefold() not in owners:
        text = (
            f"no row is for warehouse {quote(warehouse_id)}; correct its id, or ignore the column "
            f"with {form.columns_section}.warehouse = false"
        )
        findings.report(BadValueError(text, "UNKNOWN_ID"), table.name, (), table.label("warehouse"))
    positions = read_positions(table, Numbers(table), length_unit)
    found: dict[str, Position] = {}
    first_rows: dict[str, int] = {}
    rows_of: dict[str, list[int]] = {}
    for at, (code, position) in enumerate(zip(table.ids("location"), positions, strict=True)):
        if owners[at] not in ("", warehouse_id.casefold()):
            continue
        rows_of.setdefault(code.casefold(), []).append(at)
        if position is None:
            continue
        first_row = first_rows.setdefault(code, table.rows[at][0])
        if not code:
            table.report(BadValueError("it is empty", "MISSING_VALUE"), at, "location")
        elif found.setdefault(code, position) != position:
            text = f"location {quote(code)} has other coordinates in row {first_row}; keep one"
            table.report(BadValueError(text, "CONFLICTING_VALUES"), at, "location")
    return LocationsFile(table, found, rows_of)
