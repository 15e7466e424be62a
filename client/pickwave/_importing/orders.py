"""Gathers the export's rows into orders."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from math import nan
from typing import TypeVar

from pickwave._importing.findings import BadValueError
from pickwave._importing.placing import Place, SiteIds
from pickwave._importing.site.section import LARGEST_VALUE
from pickwave._importing.site.site import Site
from pickwave._importing.tables.moments import END_OF_DAY, Moments
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.table import Table
from pickwave._importing.units import scaled
from pickwave._json.faults import quote
from pickwave.v1.problem_pb2 import Problem

T = TypeVar("T")


def add_orders(
    problem: Problem, table: Table, numbers: Numbers, site: Site, places: Sequence[Place]
) -> list[list[int]]:
    """Returns the row of each line of each order."""
    groups = _group_rows(table)
    line_ids, skus = table.ids("line"), table.ids("sku")
    quantities = _read_quantities(table, numbers)
    weights = _read_loads(table, numbers, "weight", site.export.weight_unit, quantities)
    volumes = _read_loads(table, numbers, "volume", site.export.volume_unit, quantities)
    releases, dues = _read_times(table, site)
    shared = partial(_shared_by_lines, table, groups)
    priorities = table.read("priority", partial(_priority, numbers.reader("priority"), site))
    for (order_id, rows), destination, priority, totes, release, due in zip(
        groups.items(),
        _read_destinations(table, groups, problem),
        shared("priority", priorities),
        shared("totes", table.read("totes", partial(_totes, numbers.reader("totes")))),
        shared("release_time", releases),
        shared("due_time", dues),
        strict=True,
    ):
        order = problem.orders.add(
            id=order_id,
            destination_id=destination,
            priority=priority,
            totes=totes,
            release_time=release,
            due_time=due,
        )
        _check_line_ids(table, order_id, rows, line_ids)
        for at in rows:
            order.lines.add(
                id=line_ids[at],
                warehouse_id=places[at][0],
                location_id=places[at][1],
                sku=skus[at],
                quantity=quantities[at],
                weight_kg=weights[at],
                volume_m3=volumes[at],
            )
    return [[table.rows[at][0] for at in rows] for rows in groups.values()]


def _group_rows(table: Table) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for at, order_id in enumerate(table.ids("order")):
        if order_id:
            groups.setdefault(order_id, []).append(at)
        else:
            text = "it is empty; if the order above goes on here, set export.fill_down = true"
            table.report(BadValueError(text, "MISSING_VALUE"), at, "order")
    return groups


def _shared_by_lines(
    table: Table, groups: dict[str, list[int]], role: str, values: Sequence[T | None]
) -> list[T | None]:
    """For each order, the value that its rows agree on. Some of them may leave it empty."""
    if not table.has(role):
        return [None] * len(groups)
    cells = table.cells(role)
    agreed = []
    for order_id, rows in groups.items():
        given = [at for at in rows if values[at] is not None]
        for at in given:
            if values[at] != values[given[0]]:
                text = (
                    f"order {quote(order_id)} has {quote(cells[at])} here and "
                    f"{quote(cells[given[0]])} in row {table.rows[given[0]][0]}; an order has one "
                    f"{role}, so make them agree, or ignore the column with columns.{role} = false"
                )
                table.report(BadValueError(text, "CONFLICTING_VALUES"), at, role)
        agreed.append(values[given[0]] if given else None)
    return agreed


def _check_line_ids(table: Table, order_id: str, rows: list[int], line_ids: list[str]) -> None:
    first_at: dict[str, int] = {}
    for at in rows:
        if line_ids[at] and (first := first_at.setdefault(line_ids[at], at)) != at:
            text = (
                f"order {quote(order_id)} has line {quote(line_ids[at])} in row "
                f"{table.rows[first][0]} too; remove one, or if a line may be split over "
                "locations, set columns.line = false"
            )
            table.report(BadValueError(text, "DUPLICATE_ID"), at, "line", skippable=True)


def _amount(read_number: Callable[[str], float], cell: str, *, zero_mend: str = "") -> float:
    value = read_number(cell)
    if not 0 <= value <= LARGEST_VALUE or (zero_mend and value == 0):
        least = "above 0" if zero_mend else "from 0"
        text = f"{quote(cell)} is out of range; use a value {least} up to {LARGEST_VALUE:,.0f}"
        raise BadValueError(text + zero_mend, "OUT_OF_RANGE")
    return value


def _read_quantities(table: Table, numbers: Numbers) -> list[float | None]:
    mend = ", or leave such rows out with export.drop_rows"
    read = partial(_amount, numbers.quantity_reader(), zero_mend=mend)
    quantities = table.read("quantity", read, skippable_as=nan)
    for at, quantity in enumerate(quantities):
        if quantity is None and table.has("quantity"):
            error = BadValueError("it is empty; give the line a quantity", "MISSING_VALUE")
            table.report(error, at, "quantity", skippable=True)
            quantities[at] = nan
    return quantities


def _read_loads(
    table: Table, numbers: Numbers, role: str, unit: str, quantities: Sequence[float | None]
) -> list[float]:
    """Each line's weight or volume: its own, or else that of one unit times the quantity."""
    of_lines, of_units = (
        table.read(each, partial(_amount, numbers.measure_reader(each, unit)), skippable_as=nan)
        for each in (role, f"unit_{role}")
    )
    return [
        scaled(of_unit or 0.0, quantity or 1) if of_line is None else of_line
        for of_line, of_unit, quantity in zip(of_lines, of_units, quantities, strict=True)
    ]


def _read_times(table: Table, site: Site) -> tuple[list[datetime | None], list[datetime | None]]:
    cells = table.cells("release_time") + table.cells("due_time")
    moments = Moments(cells, zone=site.zone, start=site.start, date_order=table.form.date_order)
    releases = table.read("release_time", moments.read)
    return releases, table.read("due_time", partial(moments.read, clock=END_OF_DAY))


def _priority(read_number: Callable[[str], float], site: Site, cell: str) -> float:
    if cell.casefold() in site.priorities:
        return site.priorities[cell.casefold()]
    if site.priorities or any(map(str.isalpha, cell)):
        text = f"priority {quote(cell)} has no weight; add {quote(cell)} = 1 under [priorities]"
        raise BadValueError(text, "UNKNOWN_ID")
    return _amount(read_number, cell)


def _totes(read_number: Callable[[str], float], cell: str) -> int:
    if not (value := _amount(read_number, cell)).is_integer():
        raise BadValueError(f"{quote(cell)} is not a whole number", "WRONG_TYPE")
    return int(value)


def _read_destinations(
    table: Table, groups: dict[str, list[int]], problem: Problem
) -> list[str | None]:
    known = SiteIds("destination", (destination.id for destination in problem.destinations))
    names: list[str | None] = []
    for at, cell in enumerate(table.ids("destination")):
        try:
            names.append(known.find(cell) if cell else None)
        except BadValueError as error:
            table.report(error, at, "destination", skippable=True)
            names.append(cell)
    destinations = _shared_by_lines(table, groups, "destination", names)
    if len(problem.destinations) > 1:
        missing = BadValueError("it is empty; give the order a destination", "MISSING_VALUE")
        for rows, destination in zip(groups.values(), destinations, strict=True):
            if destination is None:
                table.report(missing, rows[0], "destination", skippable=True)
    return destinations
