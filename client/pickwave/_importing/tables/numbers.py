"""Reads numbers, whose decimal mark the table as a whole must settle."""

import math
import re
from collections.abc import Callable, Container, Iterable
from functools import partial

from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.tables.cells import NumberCell
from pickwave._importing.tables.headers import header_remark, header_unit, list_headers
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import UNITS
from pickwave._importing.units import LARGEST_VALUE, is_piece, scaled, unit_symbol
from pickwave._json.faults import quote

_ROLES = ("quantity", "priority", *UNITS)
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-zA-Z]+[3³]?)\.?")
_PLAIN_SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c", "--.,")
_SPACES = " '\u2019\xa0\u202f\u2009"


def _form(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{2,3}})*[{group}{_SPACES}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}


class Numbers:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._marks = {
            role: _marks_shown(table.cells(role))
            for role in _ROLES
            if table.has(role) and role != "coordinates"
        }

    def reader(self, role: str) -> Callable[[str], float]:
        if mark := self._table.form.decimal_mark:
            return partial(self._read, {mark}, is_set=True)
        marks = self._marks.get(role) or set().union(*self._marks.values())
        return partial(self._read, marks, is_set=False)

    def measure_reader(self, role: str, default_unit: str) -> Callable[[str], float]:
        """Gives the problem's unit. A unit in the cell wins over one in the header."""
        read_number, factor = self.reader(role), self._unit_factor(role, default_unit)

        def read(cell: str) -> float:
            size, unit = _split_unit(cell)
            if unit in UNITS[role]:
                return scaled(read_number(size), UNITS[role][unit])
            return scaled(read_number(cell), factor)

        return read

    def read_loads(
        self, role: str, default_unit: str, *, is_needed: bool = True
    ) -> list[float | None]:
        """Weights or volumes. A unit in the cell wins, then the header's, then the row's.

        An unknown unit is a fault if the plan needs the value, and otherwise a warning.
        """
        table, known = self._table, UNITS[role]
        unit_role = f"{role.rpartition('_')[2]}_unit"
        if not table.has(role):
            return [None] * len(table.rows)
        if not table.has(unit_role) or self._header_overrules(role, unit_role):
            read = partial(amount, self.measure_reader(role, default_unit))
            return table.read(role, read, skippable_as=math.nan)
        read_number = self.reader(role)
        sizes = table.read(
            role,
            partial(amount, lambda cell: read_number(_without_unit(cell, known))),
            skippable_as=math.nan,
        )
        unstated, unknown = [], {}
        for at, (cell, word) in enumerate(
            zip(table.cells(role), self._unit_cells(role, unit_role), strict=True)
        ):
            if not (size := sizes[at]) or math.isnan(size):
                continue
            unit = _split_unit(cell)[1] or unit_symbol(word)
            if not unit:
                unstated.append(table.rows[at][0])
            elif unit not in known and not is_needed:
                unknown[table.rows[at][0]], sizes[at] = word, None
                continue
            elif unit not in known:
                text = f"{quote(word)} is not a known unit; use one of {', '.join(known)}"
                table.report(BadValueError(text), at, unit_role, skippable=True)
            sizes[at] = scaled(size, known.get(unit or default_unit, math.nan))
        if unknown:
            words = list_headers(list(dict.fromkeys(unknown.values())))
            table.findings.warn(
                f"{table.name}, {name_rows(list(unknown))}, {table.label(unit_role)}: {words} is "
                f"not a known unit, so the {role} is left out; no capacity depends on it"
            )
        if unstated:
            table.findings.warn(
                f"{table.name}, {name_rows(unstated)}, {table.label(unit_role)}: an empty unit "
                f"is read as {default_unit}"
            )
        return sizes

    def _unit_cells(self, role: str, unit_role: str) -> list[str]:
        """Where a list has several weights, each may be followed by its own unit."""
        table = self._table
        after = table.match.columns[role][0] + 1
        if after in table.unread() and (words := table.distinct(after)):
            is_a_unit = re.search("unit|uom", table.header[after], re.IGNORECASE)
            if is_a_unit and all(unit_symbol(word) in UNITS[role] for word in words):
                return [cells[after] for _, cells in table.rows]
        return table.cells(unit_role)

    def _header_overrules(self, role: str, unit_role: str) -> bool:
        table = self._table
        unit = header_unit(" ".join(table.headers(role)), role)
        if unit and set(map(unit_symbol, set(table.cells(unit_role)))) - {"", unit}:
            table.findings.warn(
                f"{table.name}, {table.label(role)}: the values are read as {unit}, as the header "
                f"says, although {table.label(unit_role)} has other units; confirm with "
                f"columns.{unit_role} = false, or take the unit out of the header"
            )
        return unit is not None

    def quantity_reader(self) -> Callable[[str], float]:
        read_number = self.reader("quantity")

        def read(cell: str) -> float:
            size, unit = _split_unit(cell)
            return read_number(size if is_piece(unit) else cell)

        return read

    def _unit_factor(self, role: str, default_unit: str) -> float:
        header = " ".join(self._table.headers(role))
        unit = header_unit(header, role)
        if unit is None and (remark := header_remark(header)):
            self._table.findings.warn(
                f"{self._table.name}, {self._table.label(role)}: {quote(remark)} is not a known "
                f"unit, so the values are read as {default_unit}"
            )
        return UNITS[role][unit or default_unit]

    def _read(self, marks: set[str], cell: str, *, is_set: bool) -> float:
        if isinstance(cell, NumberCell):
            return cell.value
        readings = _readings(cell)
        setting = f"{self._table.form.section}.decimal_mark"
        if not readings:
            raise BadValueError(f"{quote(cell)} is not a number", "WRONG_TYPE")
        if len(marks) == 1 and (mark := next(iter(marks))) in readings:
            return readings[mark]
        if is_set:
            text = f"{quote(cell)} is not a number with {setting} = {quote(next(iter(marks)))}"
            raise BadValueError(text, "WRONG_TYPE")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        # Where commas part the cells, 1.250 has a decimal point, but "1,250" remains in doubt.
        if not marks and "." in cell and self._table.delimiter == ",":
            return readings["."]
        low, high = sorted(readings.values())
        raise BadValueError(
            f'{quote(cell)} may be {low:g} or {high:g}; decide with {setting} = "." or ","',
            "AMBIGUOUS_VALUE",
        )


def amount(read_number: Callable[[str], float], cell: str, *, zero_mend: str = "") -> float:
    """A number that is not negative. With `zero_mend`, it is not 0 either."""
    value = read_number(cell)
    if not 0 <= value <= LARGEST_VALUE or (zero_mend and value == 0):
        least = "above 0" if zero_mend else "from 0"
        text = f"{quote(cell)} is out of range; use a value {least} up to {LARGEST_VALUE:,.0f}"
        raise BadValueError(text + zero_mend, "OUT_OF_RANGE")
    return value


def _without_unit(cell: str, units: Container[str]) -> str:
    size, unit = _split_unit(cell)
    return size if unit in units else cell


def possible_values(cell: str) -> set[float]:
    """Under either decimal mark, and whatever unit follows the number."""
    if isinstance(cell, NumberCell):
        return {cell.value}
    return set(_readings(_split_unit(cell)[0]).values())


def _split_unit(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell[:100])
    return (match[1], unit_symbol(match[2])) if match else (cell, "")


def _readings(cell: str) -> dict[str, float]:
    """The value under each decimal mark with which the cell is a finite number."""
    cell = cell.translate(_PLAIN_SIGNS)
    readings = {}
    for mark, form in _FORMS.items():
        if len(cell) < 100 and form.fullmatch(cell):
            value = float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(mark, "."))
            if math.isfinite(value):
                readings[mark] = value
    return readings


def _marks_shown(cells: Iterable[str]) -> set[str]:
    texts = {
        _split_unit(cell)[0] for cell in set(cells) if type(cell) is str and not cell.isdigit()
    }
    return {mark for text in texts if len(marks := _readings(text)) == 1 for mark in marks}
