"""The locations that a layout is drafted from: those of the export, or of a table of them all."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pickwave._errors import invalid_input
from pickwave._importing.drafting.floor_rules import column_offers
from pickwave._importing.drafting.from_coordinates import guess_length_unit
from pickwave._importing.drafting.lines import Value, guess, setting
from pickwave._importing.drafting.named_columns import require_named_columns
from pickwave._importing.findings import Findings
from pickwave._importing.tables.floor_headers import likely_floor_columns
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.headers import (
    fitting_columns,
    header_unit,
    list_headers,
    spelling,
)
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import Position, position_role, read_positions
from pickwave._importing.tables.reading import TableKind, read_table
from pickwave._importing.tables.system_headers import LIST_KEYS
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import FLOOR_ROLES, LOCATIONS_ROLES

_LIST = TableKind(LOCATIONS_ROLES, needs=(("location",),))


@dataclass
class Locations:
    rows: list[tuple[str, str, Position | None]]
    """The warehouse, the code and the position."""
    unit: str
    settings: list[str] = field(default_factory=list)
    """The lines that make the import read the same positions."""
    states_rules: bool = False
    """Whether the caller has named a column of a floor rule."""
    may_state_rules: bool = False

    def of_warehouse(self, name: str, *, with_unowned: bool) -> dict[str, Position | None]:
        """`with_unowned` adds the rows that name no warehouse."""
        found: dict[str, Position | None] = {}
        for owner, code, position in self.rows:
            if code and (owner.casefold() == name.casefold() if owner else with_unowned):
                found[code] = found.get(code) or position
        return found


def locations_in(table: Table) -> Locations:
    positions = read_positions(table, Numbers(table), "m")
    codes = table.ids("location")
    # Systems that keep no coordinates export 0 for all of them.
    if len(set(filter(None, positions))) == 1 and len(set(codes) - {""}) > 1:
        positions = [None] * len(positions)
    role = position_role(table)
    is_stated = role and header_unit(table.headers(role)[0], role)
    unit = "m" if is_stated else guess_length_unit(filter(None, positions))
    return Locations(list(zip(table.ids("warehouse"), codes, positions, strict=True)), unit)


def read_location_list(
    path: Path, form: TableFormat, export: Table, site_folder: Path | None
) -> Locations:
    """Without a `site_folder`, the draft names the file by its whole path."""
    table = read_table(path, _LIST, form, Findings())
    require_named_columns(table)
    rivals = {role: indices[1:] for role, indices in table.match.rivals.items()}
    table.match.columns |= {role: indices[:1] for role, indices in table.match.rivals.items()}
    if "location" not in form.columns:
        _choose_key(table, export)
    if table.has("x") != table.has("y"):
        text = 'it has only one of x and y; name the other with --column "locations.ROLE=HEADER"'
        raise invalid_input("MISSING_COLUMN", text, field=table.name)
    locations = locations_in(table)
    locations.settings = [setting("locations_file", _path_from(site_folder, path))]
    for key, guessed in (("sheet", table.form.sheet), ("encoding", table.guessed_encoding)):
        if guessed:
            locations.settings.append(guess(key, guessed, within="locations_format"))
    for role in LOCATIONS_ROLES:
        headers = table.headers(role)
        value: Value = list(headers) if len(headers) > 1 else headers[0] if headers else False
        if role in rivals or role in table.match.inferred:
            others = list_headers([table.header[index] for index in rivals.get(role, ())])
            note = f"or {others}" if others else ""
            locations.settings.append(guess(role, value, note, within="locations_format.columns"))
        elif headers or role in form.columns or role == "warehouse":
            locations.settings.append(setting(role, value, within="locations_format.columns"))
    locations.settings += column_offers(table, "locations_format.columns")
    locations.states_rules = any(map(table.has, FLOOR_ROLES))
    locations.may_state_rules = bool(likely_floor_columns(table))
    return locations


def _choose_key(table: Table, export: Table) -> None:
    """The location column is the one that holds most of the export's locations."""
    wanted = {code.casefold() for code in export.cells("location") if code}

    def matches(index: int) -> int:
        return len(wanted & {cells[index].casefold() for _, cells in table.rows})

    names = dict(enumerate(table.header))
    known = [
        *table.match.columns.get("location", ()),
        *fitting_columns(names, "location", LIST_KEYS),
    ]
    best = max([*known, *(at for at in names if spelling(names[at]))], key=matches, default=None)
    if best is None or not (matches(best) or known):
        text = (
            f"no header is recognised as the location, among {list_headers(table.header)}; "
            'name it with --column "locations.location=HEADER"'
        )
        raise invalid_input("MISSING_COLUMN", text, field=table.name)
    if table.match.columns.get("location") != (best,):
        table.match.inferred.add("location")
        table.match.columns = {
            role: indices for role, indices in table.match.columns.items() if best not in indices
        } | {"location": (best,)}


def _path_from(folder: Path | None, path: Path) -> str:
    if folder:
        with suppress(ValueError):  # It is on another drive.
            return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return path.absolute().as_posix()
