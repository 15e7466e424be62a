"""Applies the site file's choice of rows, to whole orders where a column is the order's."""

import re
from collections.abc import Sequence

from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.site.site import Site
from pickwave._importing.tables.headers import find_column, list_headers, spelling
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote

_LINE_ROLES = (
    *("order", "line", "sku", "quantity", "quantity_unit", "location"),
    *("unit_weight", "unit_volume", "x", "y", "coordinates"),
)
_ORDER_ROLES = (
    *("destination", "priority", "totes", "release_time", "due_time"),
    *("order_weight", "order_volume"),
)
_LINE_HEADER = re.compile(r"(?<!dead)(?<!on)(?<!off)line|item|position|product|zeile|ligne|regel")
_ORDER_HEADER = re.compile(r"order|header|document|auftrag|commande")

_Orders = dict[str, list[int]]
"""By order id, the indices of its rows."""


def select_rows(table: Table, site: Site) -> None:
    settings = site.export
    if not (settings.fill_down or settings.keep_rows or settings.drop_rows):
        return
    named = [bool(cell) for cell in table.cells("order")]
    orders = _rows_by_order(table, fill_down=settings.fill_down)
    if settings.fill_down:
        _fill_down(table)
    # Every filter sees all rows, since the one that states an order's status may fail another.
    stays = [True] * len(table.rows)
    for key, rules in (("keep_rows", settings.keep_rows), ("drop_rows", settings.drop_rows)):
        for header, values in rules.items():
            index = _column(table, header, f"export.{key}")
            scope = settings.filter_scope.get(header)
            cells = [cells[index].casefold() for _, cells in table.rows]
            listed, keep = {value.casefold() for value in values}, key == "keep_rows"
            passes = [(cell in listed) == keep for cell in cells]
            if scope == "order" or (not scope and _is_the_orders(table, index, orders, named)):
                changed = _follow_the_order(passes, cells, orders)
                if changed and not scope and not _is_surely_the_orders(table, index, orders):
                    _warn_of_guessed_scope(table, header, changed)
            stays = _apply(table, f"export.{key}", stays, passes, orders, scope)
    if not all(stays):
        carriers = [
            _column(table, header, f"{each.section}.where")
            for each in site.cut_offs
            for header in each.where
        ]
        # Where orders are split by group, an empty cell is a group of its own.
        roles = [*_ORDER_ROLES, *["batch_group"] * (settings.mixed_orders != "split")]
        _keep_order_values(table, [*table.indices(*roles), *carriers], orders, stays)
        table.rows = [row for row, kept in zip(table.rows, stays, strict=True) if kept]


def _column(table: Table, header: str, setting: str) -> int:
    try:
        return find_column(table.header, header, setting)
    except BadValueError as error:
        table.findings.report(error, table.name, [table.header_row])
        table.findings.raise_faults()
        raise


def _fill_down(table: Table) -> None:
    for index in table.match.columns["order"]:
        above = ""
        for _, cells in table.rows:
            above = cells[index] = cells[index] or above


def _rows_by_order(table: Table, *, fill_down: bool) -> _Orders:
    """A line without an order counts with the one above, so that a filter treats them alike."""
    orders: _Orders = {}
    indices = table.match.columns["order"]
    parts = [""] * len(indices)
    for at, ((_, cells), place) in enumerate(zip(table.rows, table.cells("location"), strict=True)):
        own = [cells[index] for index in indices]
        if any(own) and not fill_down:
            parts = own
        elif fill_down:
            parts = [cell or above for cell, above in zip(own, parts, strict=True)]
        elif not place:
            continue
        if name := "-".join(filter(None, parts)):
            orders.setdefault(name, []).append(at)
    return orders


def _is_the_orders(table: Table, index: int, orders: _Orders, named: Sequence[bool]) -> bool:
    """Whether an empty cell of the column means what the order's other rows say."""
    if index in table.indices(*_ORDER_ROLES):
        return True
    header = spelling(table.header[index])
    if index in table.indices(*_LINE_ROLES):
        return False
    column = [cells[index].casefold() for _, cells in table.rows]
    filled = [[at for at in rows if column[at]] for rows in orders.values()]
    if any(len({column[at] for at in rows}) > 1 for rows in filled):
        return False
    if _LINE_HEADER.search(header):
        return False
    if _ORDER_HEADER.search(header):
        return True
    # Where an export names an order only once for each block of its rows, its status stands there.
    if not all(named) and all(named[at] for rows in filled for at in rows):
        return True
    # Sorting may have moved an order's one stated value off its first row.
    if all(filled):
        return all(len(rows) == 1 for rows in filled) or _is_all_or_first(orders, filled)
    return all(given in ([], rows[:1]) for given, rows in zip(filled, orders.values(), strict=True))


def _is_all_or_first(orders: _Orders, filled: Sequence[list[int]]) -> bool:
    pairs = zip(filled, orders.values(), strict=True)
    return all(given in (rows, rows[:1]) for given, rows in pairs)


def _is_surely_the_orders(table: Table, index: int, orders: _Orders) -> bool:
    """A value that only some orders have may be a line's, and on their first row by chance."""
    return (
        index in table.indices(*_ORDER_ROLES)
        or bool(_ORDER_HEADER.search(spelling(table.header[index])))
        or (
            all(table.rows[rows[0]][1][index] for rows in orders.values())
            and len(orders) > 1
            and not any(table.rows[at][1][index] for rows in orders.values() for at in rows[1:])
        )
    )


def _follow_the_order(passes: list[bool], cells: Sequence[str], orders: _Orders) -> list[int]:
    """Gives each empty cell the outcome of its order's value. Returns the rows that changed."""
    changed = []
    for rows in orders.values():
        stated = next((at for at in rows if cells[at]), None)
        for at in rows:
            if cells[at]:
                stated = at
            elif stated is not None and passes[at] != passes[stated]:
                passes[at] = passes[stated]
                changed.append(at)
    return sorted(changed)


def _warn_of_guessed_scope(table: Table, header: str, changed: Sequence[int]) -> None:
    table.findings.warn(
        f"{table.name}, {name_rows([table.rows[at][0] for at in changed])}: an empty "
        f"{quote(header)} is taken to be the same as in the order's other rows; decide with "
        f'export.filter_scope = {{ {quote(header)} = "order" }} or "line"'
    )


def _apply(
    table: Table,
    setting: str,
    before: Sequence[bool],
    passes: Sequence[bool],
    orders: _Orders,
    scope: str | None,
) -> list[bool]:
    stays = [stayed and passed for stayed, passed in zip(before, passes, strict=True)]
    left_out = [table.rows[at][0] for at, stayed in enumerate(before) if stayed and not stays[at]]
    if not left_out:
        return stays
    text = (
        f"{table.name}: {setting} leaves out {len(left_out):,} of {sum(before):,} rows "
        f"({name_rows(left_out)})"
    )
    cut = [
        name
        for name, rows in orders.items()
        if 0 < sum(stays[at] for at in rows) < sum(before[at] for at in rows)
    ]
    if cut and scope != "line":
        text += f", and keeps only a part of order{'s' * (len(cut) > 1)} {list_headers(cut)}"
    table.findings.warn(text)
    return stays


def _keep_order_values(
    table: Table, indices: Sequence[int], orders: _Orders, stays: Sequence[bool]
) -> None:
    """The only row that states an order's due time or destination may be one that is left out."""
    for rows in orders.values():
        kept = [table.rows[at][1] for at in rows if stays[at]]
        if not 0 < len(kept) < len(rows):
            continue
        for index in indices:
            if not any(cells[index] for cells in kept):
                kept[0][index] = next(filter(None, (table.rows[at][1][index] for at in rows)), "")
