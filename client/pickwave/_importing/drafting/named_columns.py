"""Checks the columns that the caller names for a draft."""

from collections.abc import Mapping, Sequence
from typing import Literal

from pickwave._errors import invalid_input
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import EXPORT_ROLES, LOCATIONS_ROLES
from pickwave._json.faults import quote, suggest

NamedColumns = Mapping[str, str | Sequence[str] | Literal[False]]

_OF_LOCATIONS = "locations."


def table_formats(columns: NamedColumns, *, has_locations: bool) -> tuple[TableFormat, TableFormat]:
    """Of the export and of the locations file."""
    roles = [*EXPORT_ROLES, *(_OF_LOCATIONS + role for role in LOCATIONS_ROLES)]
    of_export, of_locations = {}, {}
    for role, value in columns.items():
        if role not in roles:
            text = f"there is no role {quote(str(role))}; {suggest(str(role), roles)}"
            raise invalid_input("INVALID_VALUE", text, field="columns")
        if not role.startswith(_OF_LOCATIONS):
            of_export[role] = _headers(role, value)
        elif has_locations:
            of_locations[role.removeprefix(_OF_LOCATIONS)] = _headers(role, value)
        else:
            text = "it is a role of the locations file; give that file too"
            raise invalid_input("MISSING_VALUE", text, field=f"columns.{role}")
    return TableFormat(columns=of_export, guesses_sheet=True), TableFormat(
        "locations_format", "columns.locations", of_locations, guesses_sheet=True
    )


def require_named_columns(table: Table) -> None:
    if table.match.faults:
        fault = table.match.faults[0]
        raise invalid_input(fault.reason, fault.text, field=table.name)


def _headers(role: str, value: object) -> tuple[str, ...]:
    if value is False and role.removeprefix(_OF_LOCATIONS) not in ("order", "location"):
        return ()
    headers = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not headers or not all(isinstance(header, str) and header.strip() for header in headers):
        raise invalid_input("INVALID_VALUE", "give it a column's header", field=f"columns.{role}")
    return tuple(str(header).strip() for header in headers)
