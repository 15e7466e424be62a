"""Reads coordinates, from an x and a y column or from one that holds both."""

import re
from collections.abc import Callable
from functools import partial

from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import NumberCell
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote

Position = tuple[float, float]


def position_role(table: Table) -> str | None:
    """The role under which a faulty position is reported, if the table has positions."""
    if table.has("x") and table.has("y"):
        return "y"
    return "coordinates" if table.has("coordinates") else None


def read_positions(table: Table, numbers: Numbers, length_unit: str) -> list[Position | None]:
    """In metres, for each row."""
    if position_role(table) != "y":
        read_length = numbers.measure_reader("coordinates", length_unit)
        return table.read("coordinates", partial(_read_pair, read_length))
    xs, ys = (table.read(axis, numbers.measure_reader(axis, length_unit)) for axis in "xy")
    for at, pair in enumerate(zip(table.cells("x"), table.cells("y"), strict=True)):
        if any(pair) and not all(pair):
            error = BadValueError("it is empty; give both x and y", "MISSING_VALUE")
            table.report(error, at, "y" if pair[0] else "x")
    return [None if x is None or y is None else (x, y) for x, y in zip(xs, ys, strict=True)]


def _read_pair(read_length: Callable[[str], float], cell: str) -> Position:
    inner = cell.strip("[](){} ")
    for separator in (r"[;|/]", r",\s", r"\s+", ","):
        if len(parts := re.split(separator, inner)) > 1:
            break
    # A third number is the height, which costs no walking.
    if len(parts) not in (2, 3):
        text = f'{quote(cell)} is not a pair of coordinates, such as "[12.5, 40]"'
        raise BadValueError(text, "WRONG_TYPE")
    x, y = (read_length(_settled(part.strip(), cell)) for part in parts[:2])
    return x, y


def _settled(part: str, cell: str) -> str:
    # A list such as [17.375, 5.5] is written by a program, whatever the table's decimal mark.
    if "," in cell and re.fullmatch(r"-?\d{1,9}\.\d+", part):
        return NumberCell(part, float(part))
    return part
