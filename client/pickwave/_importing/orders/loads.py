"""Works out each line's quantity, weight and volume."""

import math
from collections.abc import Sequence
from functools import partial

from pickwave._importing.columns.loads import ROUNDING
from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.site.site import Site
from pickwave._importing.tables.headers import header_remark, header_unit, list_headers
from pickwave._importing.tables.numbers import Numbers, amount
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import UNITS
from pickwave._importing.units import is_piece, scaled, unit_symbol
from pickwave._json.faults import quote


def read_quantities(table: Table, numbers: Numbers, site: Site) -> list[float | None]:
    mend = ", or leave such rows out with export.drop_rows"
    read = partial(amount, numbers.quantity_reader(), zero_mend=mend)
    quantities = table.read("quantity", read, skippable_as=math.nan)
    if not table.has("quantity"):
        return quantities
    sizes, unknown = site.export.pack_sizes, {}
    for at, (quantity, unit) in enumerate(zip(quantities, _quantity_units(table), strict=True)):
        if quantity is None:
            error = BadValueError("it is empty; give the line a quantity", "MISSING_VALUE")
            table.report(error, at, "quantity", skippable=True)
            quantities[at] = math.nan
        elif unit and unit.casefold() in sizes:
            quantities[at] = scaled(quantity, sizes[unit.casefold()])
        elif unit and not is_piece(unit):
            unknown[table.rows[at][0]] = unit
    if unknown:
        units = list(dict.fromkeys(unknown.values()))
        table.findings.warn(
            f"{table.name}, {name_rows(list(unknown))}, "
            f"{table.label('quantity_unit') or table.label('quantity')}: a quantity in "
            f"{list_headers(units)} counts as that many units; confirm or correct it with "
            f"export.pack_sizes = {{ {quote(units[0])} = 1 }}"
        )
    return quantities


def _quantity_units(table: Table) -> list[str]:
    remark = header_remark(" ".join(table.headers("quantity")))
    is_a_load = any(unit_symbol(remark) in UNITS[load] for load in ("weight", "volume"))
    return [cell or remark * is_a_load for cell in table.cells("quantity_unit")]


def read_loads(
    table: Table,
    numbers: Numbers,
    site: Site,
    load: str,
    quantities: Sequence[float | None],
    orders: dict[str, list[int]],
) -> list[float]:
    """Each line's "weight" or "volume": its own, its units', or a share of its order's."""
    if not load_roles(table, load) and not any(_quantity_units(table)):
        return [0.0] * len(table.rows)
    unit, is_needed = site.export.load_unit(load), site.limits(load)
    of_lines, of_units, of_orders = (
        numbers.read_loads(role, unit, is_needed=is_needed)
        for role in (load, f"unit_{load}", f"order_{load}")
    )
    by_units = [
        None if of_unit is None else scaled(of_unit, quantity or 1)
        for of_unit, quantity in zip(of_units, quantities, strict=True)
    ]
    _warn_of_disagreement(table, load, of_lines, by_units)
    sources = zip(of_lines, by_units, _sold_by_load(table, load, quantities, site), strict=True)
    loads = [next((each for each in row if each is not None), None) for row in sources]
    if table.has(f"order_{load}"):
        _share_totals(table, load, loads, of_orders, quantities, orders)
    if is_needed:
        _warn_of_assumptions(table, site, load, loads)
    return [each or 0.0 for each in loads]


def load_roles(table: Table, load: str) -> list[str]:
    return [role for role in (load, f"unit_{load}", f"order_{load}") if table.has(role)]


def _sold_by_load(
    table: Table, load: str, quantities: Sequence[float | None], site: Site
) -> list[float | None]:
    """A quantity of 2.5 kg is also the line's weight."""
    units = _quantity_units(table)
    factors = {
        unit: factor / site.export.pack_sizes.get(unit.casefold(), 1)
        for unit in set(units)
        if (factor := UNITS[load].get(unit_symbol(unit)))
    }
    return [
        scaled(quantity, factors[unit]) if quantity and unit in factors else None
        for quantity, unit in zip(quantities, units, strict=True)
    ]


def _differ(one: float, other: float) -> bool:
    return abs(one - other) > ROUNDING * max(one, other)


def _warn_of_disagreement(
    table: Table, load: str, of_lines: Sequence[float | None], by_units: Sequence[float | None]
) -> None:
    rows = zip(table.rows, of_lines, by_units, strict=True)
    odd = [row[0] for row, own, other in rows if own is not None and other and _differ(own, other)]
    if odd:
        table.findings.warn(
            f"{table.name}, {name_rows(odd)}: {table.label(load)} is not "
            f"{table.label(f'unit_{load}')} times the quantity, and the first is used; choose "
            f"with columns.{load} = false or columns.unit_{load} = false"
        )


def _share_totals(
    table: Table,
    load: str,
    loads: list[float | None],
    of_orders: Sequence[float | None],
    quantities: Sequence[float | None],
    orders: dict[str, list[int]],
) -> None:
    """What an order's total leaves over goes to its lines without a load, by their quantities."""
    role, shared, differing = f"order_{load}", [], []
    totals = table.shared_by_lines(orders, role, of_orders)
    for (name, rows), total in zip(orders.items(), totals, strict=True):
        if total is None:
            continue
        known = math.fsum(loads[at] or 0.0 for at in rows)
        open_rows = [at for at in rows if loads[at] is None]
        if _differ(known, total) and (known > total or not open_rows):
            differing.append(name)
        if open_rows and len(rows) > 1:
            shared.append(name)
        rest = max(total - known, 0.0)
        units = math.fsum(quantities[at] or 1 for at in open_rows)
        for at in open_rows:
            # Sharing what remains keeps rounding from changing the sum.
            loads[at] = share = scaled(rest, (quantities[at] or 1) / units) if units else 0.0
            rest, units = max(rest - share, 0.0), units - (quantities[at] or 1)
    place = f"{table.name}, {table.label(role)}"
    if differing:
        table.findings.warn(
            f"{place}: the lines of {list_headers(differing)} add up to another {load}, and "
            f"theirs is used; confirm with columns.{role} = false, or ignore the lines' column"
        )
    if shared and len(set(table.cells("warehouse"))) > 1:
        table.findings.warn(
            f"{place}: an order's {load} is shared among its lines by their quantities, which "
            "decides how much of it each warehouse picks"
        )


def _warn_of_assumptions(
    table: Table, site: Site, load: str, loads: Sequence[float | None]
) -> None:
    roles = load_roles(table, load)
    empty = [row[0] for row, each in zip(table.rows, loads, strict=True) if each is None]
    if empty and (roles or len(empty) < len(loads)):
        table.findings.warn(f"{table.name}, {name_rows(empty)}: an empty {load} counts as 0")
    if site.export.load_units[load] or table.has(f"{load}_unit"):
        return
    for role in roles:
        header = " ".join(table.headers(role))
        is_stated = header_unit(header, role) or header_remark(header)
        if not is_stated and any(cell[-1:].isdigit() for cell in table.cells(role)):
            table.findings.warn(
                f"{table.name}, {table.label(role)}: it names no unit, so the values are read "
                f"as {site.export.load_unit(load)}; confirm with export.{load}_unit"
            )
