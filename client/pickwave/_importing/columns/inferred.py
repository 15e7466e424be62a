"""Checks against their cells the columns that a header alone does not settle."""

from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo

from pickwave._errors import InvalidInputError
from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave._importing.site.site import Site
from pickwave._importing.tables.headers import TIME_ROLES, fitting_columns
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import position_role
from pickwave._importing.tables.system_headers import WAREHOUSES_AS_BINS
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.times import END_OF_DAY, TimeReader
from pickwave._importing.tables.vocabulary import UNITS
from pickwave._json.faults import quote


def review_location(table: Table, site: Site, builders: Sequence[WarehouseBuilder]) -> None:
    """Of the columns that may be the location, take the one that the site file places."""
    has_positions = position_role(table) and any(builder.takes_coordinates for builder in builders)

    def is_placed(code: str) -> bool:
        return bool(code) and (
            bool(has_positions) or any(builder.knows(code) for builder in builders)
        )

    if holds_warehouses(table) and not any(map(is_placed, set(table.cells("location")))):
        del table.match.columns["location"]
    if table.match.bin_column is not None:
        _prefer_bins(table, table.match.bin_column, is_placed)


def review_inferred(table: Table, site: Site) -> None:
    """Warns of each inferred column, and drops an unreadable one that the export can spare."""
    is_whole = not table.match.inferred & {"order", "location"}
    for role in sorted(table.match.inferred):
        where = f"{table.name}, {table.label(role)}"
        if is_whole and (cause := why_unreadable(table, role, site.zone, site.start)):
            _leave_unread(table, role, cause)
        elif role != "sku":
            table.findings.warn(f"{where}: taken as the {role}; confirm with columns.{role}")


def review_order_load(table: Table, site: Site, load: str) -> None:
    """An order's weight or volume that no capacity depends on is no reason to refuse an export."""
    role = f"order_{load}"
    is_optional = table.has(role) and role not in table.form.columns and not site.limits(load)
    if is_optional and (cause := why_unreadable(table, role, site.zone, site.start)):
        _leave_unread(table, role, cause)


def _leave_unread(table: Table, role: str, cause: str) -> None:
    table.findings.warn(
        f"{table.name}, {table.label(role)}: not read as the {role}, since {cause}; "
        f"decide with columns.{role}"
    )
    del table.match.columns[role]


def holds_warehouses(table: Table) -> bool:
    """Whether a column of warehouses stands in for a location column that is missing."""
    names = dict(enumerate(table.headers("location")))
    is_inferred = "location" in table.match.inferred
    return is_inferred and bool(fitting_columns(names, "location", WAREHOUSES_AS_BINS))


def _prefer_bins(table: Table, index: int, is_placed: Callable[[str], bool]) -> None:
    areas, bins = table.cells("location"), table.column(index)
    placed = set(filter(is_placed, {*areas, *bins}))
    lead = sum(code in placed for code in bins) - sum(code in placed for code in areas)
    is_finer = len(set(bins) - {""}) > len(set(areas) - {""})
    if "location" not in table.form.columns and (lead > 0 or (lead == 0 and is_finer)):
        table.match.columns["location"] = (index,)
        table.findings.warn(
            f"{table.name}, {table.label('location')}: taken as the location, before a column "
            "that may be a stock area; confirm with columns.location"
        )
    elif is_finer:
        header = quote(table.header[index])
        table.findings.warn(
            f"{table.name}, {table.label('location')}: it tells fewer places apart than {header}; "
            f"if that holds the bins, set columns.location = {header}"
        )


def why_unreadable(table: Table, role: str, zone: tzinfo | None, start: datetime | None) -> str:
    trial = table.trial()
    cause = ""
    if role == "quantity":
        quantities = trial.read(role, Numbers(trial).quantity_reader())
        cause = "" if all((each or 0) > 0 for each in quantities) else "a row has none above 0"
    elif role == "due_time":
        cells = [cell for each in TIME_ROLES for cell in trial.cells(each)]
        reader = TimeReader(cells, zone=zone, start=start, date_order=table.form.date_order)
        trial.read("release_time", reader.read)
        dues = trial.read(role, lambda cell: reader.read(cell, clock=END_OF_DAY))
        pairs = {pair for pair in zip(trial.cells("order"), dues, strict=True) if all(pair)}
        cause = "an order's rows disagree" if len(dict(pairs)) < len(pairs) else ""
    elif role in ("order_weight", "order_volume"):
        Numbers(trial).read_loads(role, next(iter(UNITS[role])), is_needed=False)
    else:
        trial.ids(role)
    try:
        trial.findings.raise_faults()
    except InvalidInputError as error:
        return error.violations[0].description.partition(";")[0]
    return cause
