"""Tells from the cells whether a weight or a volume is that of a line, a unit or an order.

Headers do not say: "Total Weight" is a line's in one system and an order's in the next, and
"Gross Weight" may be that of one unit.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

from pickwave._importing.tables.headers import spelling
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.table import Table

ROUNDING = 0.02
"""The share by which two figures may differ and still be the same load, rounded by the export."""
_CONVINCING_ORDERS = 3


@dataclass(frozen=True)
class _Line:
    order: str
    sku: str
    quantity: float
    value: float | None
    by_units: float | None
    """The load of one unit times the quantity."""


def settle_load_column(table: Table, load: str, unit: str) -> None:
    """Gives the column of `load`, "weight" or "volume", the role that its cells show."""
    _drop_unless_one_for_each_order(table, f"order_{load}")
    if not (table.has(load) or table.has(f"unit_{load}")):
        return
    lines = _read_lines(table, load, unit)
    if not table.has(load):
        if not _is_ruled_out(table, f"unit_{load}", load):
            _check_unit_column(table, load, lines)
        return
    pairs = [(line.value, line.by_units) for line in lines if line.value and line.by_units]
    if pairs and all(math.isclose(*pair, rel_tol=ROUNDING) for pair in pairs):
        return
    may_be_total = not (table.has(f"order_{load}") or _is_ruled_out(table, load, f"order_{load}"))
    if may_be_total and _settle_as_the_orders(table, load, lines):
        return
    if not (table.has(f"order_{load}") or _is_ruled_out(table, load, f"unit_{load}")):
        _settle_as_the_units(table, load, lines)


def _is_ruled_out(table: Table, role: str, other_role: str) -> bool:
    """Whether the site file names the column of `role`, and sets `other_role` to false."""
    return role in table.form.columns and table.form.columns.get(other_role) == ()


def _confirmation(table: Table, role: str, other_role: str) -> str:
    naming = "" if role in table.form.columns else f"columns.{role} and "
    return f"{naming}columns.{other_role} = false"


def _drop_unless_one_for_each_order(table: Table, role: str) -> None:
    """An "Order Weight" may be what was ordered on a line."""
    if table.has(role) and role not in table.form.columns:
        pairs = {x for x in zip(table.cells("order"), table.cells(role), strict=True) if x[1]}
        if len(pairs) > len({order for order, _ in pairs}):
            del table.match.columns[role]


def _read_lines(table: Table, load: str, unit: str) -> list[_Line]:
    # Faults are told when the columns are read in their final roles.
    table = table.trial()
    numbers = Numbers(table)
    quantities = [each or 1.0 for each in table.read("quantity", numbers.quantity_reader())]
    values, of_units = (numbers.read_loads(role, unit) for role in (load, f"unit_{load}"))
    columns = (table.cells("order"), table.cells("sku"), quantities, values, of_units)
    return [
        _Line(order, sku, quantity, value, of_unit and of_unit * quantity)
        for order, sku, quantity, value, of_unit in zip(*columns, strict=True)
    ]


def _grouped(lines: Iterable[_Line], keys: Iterable[Hashable]) -> list[list[_Line]]:
    groups: dict[Hashable, list[_Line]] = {}
    for line, key in zip(lines, keys, strict=True):
        if key:
            groups.setdefault(key, []).append(line)
    return list(groups.values())


def _settle_as_the_orders(table: Table, load: str, lines: Sequence[_Line]) -> bool:
    """Whether the column looks like an order's total, on each of its lines or on one."""
    orders = _grouped(lines, (line.order for line in lines))
    if any(len({line.value for line in order} - {None}) > 1 for order in orders):
        return False
    long = [order for order in orders if len(order) > 1 and any(line.value for line in order)]
    # Lines of one item and one quantity weigh the same anyway.
    mixed = [order for order in long if len({(x.sku, x.quantity, x.by_units) for x in order}) > 1]
    repeating = [order for order in mixed if all(line.value for line in order)]
    says_total = "total" in spelling(" ".join(table.headers(load)))
    is_explained = _grows_with_quantity(lines) or (_is_same_for_each_item(lines) and not says_total)
    if any(map(_adds_up, long)):
        is_sure = True
    elif is_explained or not (repeating or (mixed and table.has(f"unit_{load}"))):
        return False
    else:
        varies = len({order[0].value for order in repeating}) >= _CONVINCING_ORDERS
        is_sure = load not in table.form.columns and (says_total or varies)
    place = f"{table.name}, {table.label(load)}: each order has one value"
    confirmation = _confirmation(table, load, f"order_{load}")
    if is_sure:
        table.match.columns[f"order_{load}"] = table.match.columns.pop(load)
        table.findings.warn(
            f"{place}, so it is read as the order's total; confirm by naming the column with "
            f"columns.order_{load}, or if it is each line's, set {confirmation}"
        )
    else:
        table.findings.warn(
            f"{place}, which is read as the {load} of each line; if it is the order's total, "
            f"name the column with columns.order_{load}, or else confirm with {confirmation}"
        )
    return True


def _adds_up(order: Sequence[_Line]) -> bool:
    total = next(line.value for line in order if line.value)
    by_units = [line.by_units for line in order if line.by_units]
    return len(by_units) > 1 and math.isclose(total, math.fsum(by_units), rel_tol=ROUNDING)


def _items_in_several_quantities(lines: Sequence[_Line]) -> list[list[_Line]]:
    items = _grouped(lines, (line.sku for line in lines))
    return [item for item in items if len({line.quantity for line in item}) > 1]


def _is_same_for_each_item(lines: Sequence[_Line]) -> bool:
    items = _items_in_several_quantities([line for line in lines if line.value])
    return bool(items) and all(len({line.value for line in item}) == 1 for item in items)


def _grows_with_quantity(lines: Sequence[_Line]) -> bool:
    items = _items_in_several_quantities([line for line in lines if line.value])
    ratios = [[(line.value or 0) / line.quantity for line in item] for item in items]
    return bool(items) and all(math.isclose(min(x), max(x), rel_tol=1e-3) for x in ratios)


def _settle_as_the_units(table: Table, load: str, lines: Sequence[_Line]) -> None:
    if table.has(f"unit_{load}") or not _is_same_for_each_item(lines):
        return
    place = f"{table.name}, {table.label(load)}: an item has one value whatever its quantity"
    confirmation = _confirmation(table, load, f"unit_{load}")
    if load in table.form.columns:
        table.findings.warn(
            f"{place}, which is read as the whole line's; if it is that of one unit, name the "
            f"column with columns.unit_{load}, or else confirm with {confirmation}"
        )
        return
    table.match.columns[f"unit_{load}"] = table.match.columns.pop(load)
    table.findings.warn(
        f"{place}, so it is read as the {load} of one unit; confirm by naming the column with "
        f"columns.unit_{load}, or if it is the whole line's, set {confirmation}"
    )


def _check_unit_column(table: Table, load: str, lines: Sequence[_Line]) -> None:
    """A unit's load that grows in step with the quantity is the line's."""
    if _grows_with_quantity([replace(x, value=(x.by_units or 0) / x.quantity) for x in lines]):
        table.findings.warn(
            f"{table.name}, {table.label(f'unit_{load}')}: an item's value grows with its "
            "quantity, and is multiplied by the quantity again; if it is the whole line's, name "
            f"the column with columns.{load}, or else confirm with "
            + _confirmation(table, f"unit_{load}", load)
        )
