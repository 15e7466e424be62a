"""Reads a table of locations and their coordinates."""

from pathlib import Path

from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import Position, position_role, read_positions
from pickwave._importing.tables.reading import TableKind, read_table
from pickwave._importing.tables.vocabulary import LOCATIONS_ROLES
from pickwave._json.faults import quote

_KIND = TableKind(LOCATIONS_ROLES, needs=(("location",), ("x", "coordinates")))


def read_locations(
    path: Path, form: TableFormat, length_unit: str, warehouse_id: str, findings: Findings
) -> dict[str, Position]:
    """The positions in one warehouse, by location. A row without coordinates gives none."""
    table = read_table(path, _KIND, form, findings)
    table.settle_columns(("location",) if position_role(table) else ("location", "x", "y"))
    table.warn_of_guessed_encoding()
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
    for at, (code, position) in enumerate(zip(table.ids("location"), positions, strict=True)):
        if position is None or owners[at] not in ("", warehouse_id.casefold()):
            continue
        first_row = first_rows.setdefault(code, table.rows[at][0])
        if not code:
            table.report(BadValueError("it is empty", "MISSING_VALUE"), at, "location")
        elif found.setdefault(code, position) != position:
            text = f"location {quote(code)} has other coordinates in row {first_row}; keep one"
            table.report(BadValueError(text, "CONFLICTING_VALUES"), at, "location")
    return found
