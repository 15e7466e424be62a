"""Gathers the export's rows into orders."""

from collections.abc import Callable, Sequence
from functools import partial

from pickwave._importing.findings import BadValueError
from pickwave._importing.layouts.placing import Place, SiteIds
from pickwave._importing.orders.loads import read_loads, read_quantities
from pickwave._importing.orders.times import read_times
from pickwave._importing.site.site import Site
from pickwave._importing.tables.numbers import Numbers, amount
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote
from pickwave.v1.problem_pb2 import Problem


def add_orders(
    problem: Problem, table: Table, numbers: Numbers, site: Site, places: Sequence[Place]
) -> list[list[int]]:
    """Returns the row of each line of each order."""
    groups = _group_rows(table)
    line_ids, skus = table.ids("line"), table.ids("sku")
    quantities = read_quantities(table, numbers, site)
    weights = read_loads(table, numbers, site, "weight", quantities, groups)
    volumes = read_loads(table, numbers, site, "volume", quantities, groups)
    releases, dues = read_times(table, site, groups)
    shared = partial(table.shared_by_lines, groups)
    priorities = table.read("priority", partial(_priority, numbers.reader("priority"), site))
    for (order_id, rows), destination, priority, totes, release, due in zip(
        groups.items(),
        _read_destinations(table, groups, problem),
        shared("priority", priorities),
        shared("totes", table.read("totes", partial(_totes, numbers.reader("totes")))),
        releases,
        dues,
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


def _priority(read_number: Callable[[str], float], site: Site, cell: str) -> float:
    if cell.casefold() in site.priorities:
        return site.priorities[cell.casefold()]
    if site.priorities or any(map(str.isalpha, cell)):
        text = f"priority {quote(cell)} has no weight; add {quote(cell)} = 1 under [priorities]"
        raise BadValueError(text, "UNKNOWN_ID")
    return amount(read_number, cell)


def _totes(read_number: Callable[[str], float], cell: str) -> int:
    if not (value := amount(read_number, cell)).is_integer():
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
    destinations = table.shared_by_lines(groups, "destination", names)
    if len(problem.destinations) > 1:
        missing = BadValueError("it is empty; give the order a destination", "MISSING_VALUE")
        for rows, destination in zip(groups.values(), destinations, strict=True):
            if destination is None:
                table.report(missing, rows[0], "destination", skippable=True)
    return destinations
