"""Finds each order line's warehouse and location."""

from collections.abc import Iterable, Sequence

from pickwave._importing.findings import BadValueError
from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave._importing.site.site import Site
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import Position, position_role, read_positions
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote

Place = tuple[str, str]
"""A warehouse's id and a location's."""


class SiteIds:
    """The site file's ids of one kind, which the export may spell in another case."""

    def __init__(self, kind: str, ids: Iterable[str]) -> None:
        self._kind = kind
        self._ids = list(ids)
        self._by_spelling = {name.casefold(): name for name in self._ids}
        self._by_spelling |= {name: name for name in self._ids}

    def find(self, cell: str) -> str:
        if name := self._by_spelling.get(cell) or self._by_spelling.get(cell.casefold()):
            return name
        raise BadValueError(
            f"{self._kind} {quote(cell)} is not in the site file, which has "
            f"{list_headers(self._ids)}; add it there, or ignore the column with "
            f"columns.{self._kind} = false",
            "UNKNOWN_ID",
        )


def place_lines(
    table: Table, numbers: Numbers, site: Site, builders: Sequence[WarehouseBuilder]
) -> list[Place]:
    """One for each row. A line that cannot be placed is reported, and keeps the export's words."""
    _require_coordinates(table, site)
    places = list(zip(table.ids("warehouse"), table.ids("location"), strict=True))
    known = SiteIds("warehouse", (builder.id for builder in builders))
    by_id = {builder.id: builder for builder in builders}
    homes: dict[Place, WarehouseBuilder] = {}
    rows_at: dict[tuple[WarehouseBuilder, str], list[int]] = {}
    for at, (named, code) in enumerate(places):
        try:
            if not code:
                raise BadValueError("it is empty; give the line a location", "MISSING_VALUE")
            if (named, code) not in homes:
                homes[named, code] = by_id[known.find(named)] if named else _home(code, builders)
            rows_at.setdefault((homes[named, code], code), []).append(at)
        except BadValueError as error:
            table.report(error, at, "warehouse" if named and code else "location", skippable=True)

    positions: Sequence[Position | None] = [None] * len(places)
    if any(builder.takes_coordinates for builder in builders):
        positions = read_positions(table, numbers, site.length_unit)
    for (builder, code), rows in rows_at.items():
        given = (
            _agreed_position(table, code, rows, positions) if builder.takes_coordinates else None
        )
        try:
            code = builder.place(code, given)
        except BadValueError as error:
            for at in rows:
                table.report(error, at, "location", skippable=True)
        for at in rows:
            places[at] = (builder.id, code)
    return places


def _require_coordinates(table: Table, site: Site) -> None:
    """Raise one fault, rather than one for each row, where nothing can place any location."""
    for settings in site.warehouses:
        if not (
            position_role(table) or settings.grid or settings.locations_file or settings.layout_file
        ):
            text = (
                f"nothing places the locations of warehouse {quote(settings.id)}; give it a "
                f"location_pattern or a locations_file, or name the coordinates in {table.name} "
                "with columns.x and columns.y, or columns.coordinates"
            )
            error = BadValueError(text, "MISSING_COLUMN")
            table.findings.report(error, site.name, column=settings.section)
            table.findings.raise_faults()


def _home(code: str, builders: Sequence[WarehouseBuilder]) -> WarehouseBuilder:
    """The warehouse of a line that names none."""
    if len(builders) == 1:
        return builders[0]
    homes = [builder for builder in builders if builder.knows(code)]
    if len(homes) == 1:
        return homes[0]
    fits = f"each of {list_headers([home.id for home in homes])}" if homes else "no warehouse"
    raise BadValueError(
        f"location {quote(code)} fits {fits}; give the line its warehouse, in the column that "
        "columns.warehouse names",
        "AMBIGUOUS_VALUE" if homes else "UNKNOWN_ID",
    )


def _agreed_position(
    table: Table, code: str, rows: list[int], positions: Sequence[Position | None]
) -> Position | None:
    given = [at for at in rows if positions[at] is not None]
    for at in given:
        if positions[at] != positions[given[0]]:
            first_row = table.rows[given[0]][0]
            text = f"location {quote(code)} has other coordinates in row {first_row}"
            table.report(BadValueError(text, "CONFLICTING_VALUES"), at, position_role(table) or "")
    return positions[given[0]] if given else None
