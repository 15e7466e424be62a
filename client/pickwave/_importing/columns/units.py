"""Finds the columns that hold the units of weights, volumes and quantities."""

import re

from pickwave._importing.tables.headers import is_in_base_unit, spelling, without_remarks
from pickwave._importing.tables.table import Table
from pickwave._importing.units import CUBIC_METRES, KILOGRAMS, unit_symbol

_LOAD_UNITS = {"weight": KILOGRAMS, "volume": CUBIC_METRES}
_LOAD_HEADERS = {
    "weight": re.compile(r"weight|wgt|^wt|^wun|gewicht|poids|peso"),
    "volume": re.compile(r"vol|cub|^vun"),
}
_UNIT_HEADER = re.compile(
    r"(units?|uom|unitofmeasure|einheit|unite|unidad|eenheid)(code|name|label|no|items|\d)*$"
    r"|^(uom|um|un|su|bun|aun|oun|me|bme|vme|meins|vrkme|wun|vun)$"
)
_NOT_A_UNIT_HEADER = re.compile(r"(?<!o)per|price|cost|handling|storage|business|logistic")


def find_unit_columns(table: Table) -> None:
    """A list may head every unit "Unit" or "UoM", so a column's place and its cells decide too."""
    for load in _LOAD_UNITS:
        measures = table.indices(load, f"unit_{load}", f"order_{load}")
        role = f"{load}_unit"
        if not measures:
            table.match.columns.pop(role, None)
        elif not table.has(role) and role not in table.form.columns:
            found = [
                index for index in table.unread() if _holds_load_units(table, index, load, measures)
            ]
            _take_nearest(table, role, found, measures)
    role, quantities = "quantity_unit", table.indices("quantity")
    if not table.has(role) and role not in table.form.columns:
        found = [index for index in table.unread() if holds_quantity_units(table, index)]
        if any(map(is_in_base_unit, table.headers("quantity"))):
            found = [index for index in found if is_in_base_unit(table.header[index])]
        _take_nearest(table, role, found, quantities)


def _is_unit_header(header: str) -> bool:
    """ERPNext adds the name of the lines' table, as in "UOM (Item Locations)"."""
    return any(_UNIT_HEADER.search(spelling(each)) for each in (header, without_remarks(header)))


def _take_nearest(table: Table, role: str, found: list[int], measures: list[int]) -> None:
    """A unit usually follows its number."""
    if found and measures:
        nearest = min(found, key=lambda index: min(abs(index - at - 0.75) for at in measures))
        table.match.columns[role] = (nearest,)


def _holds_load_units(table: Table, index: int, load: str, measures: list[int]) -> bool:
    header = spelling(table.header[index])
    is_named = bool(_LOAD_HEADERS[load].search(header))
    if not is_named and index - 1 in table.indices("quantity"):
        return False  # Goods sold by the kilogram or the litre.
    cells = table.distinct(index)
    known = sum(unit_symbol(cell) in _LOAD_UNITS[load] for cell in cells)
    is_unit_header = _is_unit_header(table.header[index])
    if is_named or (is_unit_header and index - 1 in measures):
        return known > 0 and known * 2 >= len(cells)
    # Elsewhere, "G" and "L" may be a zone and a size.
    is_clear = index - 1 in measures and any(len(cell) > 1 for cell in cells)
    return 0 < known == len(cells) and (is_unit_header or is_clear)


def holds_quantity_units(table: Table, index: int) -> bool:
    header = spelling(table.header[index])
    if not _is_unit_header(table.header[index]) or _NOT_A_UNIT_HEADER.search(header):
        return False
    cells = table.distinct(index)
    is_of_a_load = any(
        pattern.search(header)
        or (
            _follows_a_load(table, index, pattern)
            and all(unit_symbol(cell) in _LOAD_UNITS[load] for cell in cells)
        )
        for load, pattern in _LOAD_HEADERS.items()
    )
    return bool(cells) and not is_of_a_load and all(any(map(str.isalpha, cell)) for cell in cells)


def _follows_a_load(table: Table, index: int, load_header: re.Pattern[str]) -> bool:
    return index > 0 and bool(load_header.search(spelling(table.header[index - 1])))
