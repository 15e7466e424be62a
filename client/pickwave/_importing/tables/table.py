"""The rows under a header, and their cells by role."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.tables.bare_clocks import bare_clocks
from pickwave._importing.tables.cells import DateTimeCell, Row, UncalculatedCell, column_letters
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.headers import TIME_ROLES, HeaderMatch, list_headers
from pickwave._json.faults import quote

T = TypeVar("T")

NO_RESULT = "the formula has no stored result; open the workbook in a spreadsheet and save it"
_ERROR_VALUE = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|##+)")
# A data frame writes the id 12 as 12.0 when its column has empty cells.
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9]\d*)\.0")
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)
# How SAP, Business Central, Odoo and databases write a date that is not set.
_NO_TIME = re.compile(
    r"(00[-./]00[-./]0000|0000[-./]?00[-./]?00|(0001|1753)-01-01|0?1[-./]0?1[-./](0001|1753))"
    r"([T ]00:?00(:?00)?(\.0+)?Z?)?|null|false|none|nat",
    re.IGNORECASE,
)


@dataclass
class Table:
    name: str
    form: TableFormat
    header_row: int
    header: list[str]
    match: HeaderMatch
    rows: list[Row]
    """Each has as many cells as the header."""
    findings: Findings
    delimiter: str | None = None
    guessed_encoding: str | None = None
    hidden_rows: set[int] = field(default_factory=set)
    """By number. A workbook has these rows, and does not show them."""
    hidden_columns: set[int] = field(default_factory=set)
    """By index."""
    shown_columns: list[int] = field(default_factory=list)
    """Those that the pick lists show or that choose a cut-off or a floor rule, by index."""
    _refused: set[tuple[int, str]] = field(default_factory=set)

    def has(self, role: str) -> bool:
        return role in self.match.columns

    def indices(self, *roles: str) -> list[int]:
        return [index for role in roles for index in self.match.columns.get(role, ())]

    def headers(self, role: str) -> list[str]:
        return [self.header[index] for index in self.match.columns.get(role, ())]

    def label(self, role: str) -> str:
        indices = self.match.columns.get(role, ())
        names = (f"{column_letters(index)} ({quote(self.header[index])})" for index in indices)
        return f"column{'s' * (len(indices) > 1)} {' + '.join(names)}" if indices else ""

    def column_label(self, index: int) -> str:
        return f"column {column_letters(index)} ({quote(self.header[index])})"

    def cells(self, role: str) -> list[str]:
        """One for each row. They are empty where no column plays the role."""
        indices = self.match.columns.get(role, ())
        if not indices:
            return [""] * len(self.rows)
        if role not in TIME_ROLES:
            return _joined(list(map(self.column, indices)), "-")
        times = _joined(list(map(self._time_column, indices)), " ")
        unset = set(filter(_NO_TIME.fullmatch, set(times)))
        return ["" if cell in unset else cell for cell in times] if unset else times

    def column(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.rows]

    def intact_column(self, index: int) -> list[str]:
        """A column that has no role. A cell that a spreadsheet has spoilt is reported."""
        for number, cells in self.rows:
            try:
                if cells[index]:
                    _check_intact(cells[index])
            except BadValueError as error:
                self.findings.report(error, self.name, [number], self.column_label(index))
        return self.column(index)

    def _time_column(self, index: int) -> list[str]:
        cells = self.column(index)
        clocks = bare_clocks(self.header[index], cells)
        return [clocks.get(cell, cell) for cell in cells] if clocks else cells

    def unread(self) -> dict[int, str]:
        """By index, the headers of the columns that play no role."""
        read = {index for indices in self.match.columns.values() for index in indices}
        return {at: name for at, name in enumerate(self.header) if name and at not in read}

    def distinct(self, index: int) -> list[str]:
        """A column's cells that are not empty, each once."""
        return list(filter(None, dict.fromkeys(self.column(index))))

    def trial(self) -> "Table":
        """The same rows and columns, to be read without reporting to the import."""
        return replace(self, findings=Findings(), _refused=set())

    def report(self, error: BadValueError, at: int, role: str, *, skippable: bool = False) -> None:
        """`at` is an index into `rows`. Only the first fault of a cell is reported."""
        if (at, role) in self._refused:
            return
        if not skippable:
            self._refused.add((at, role))
        rows = [self.rows[at][0]]
        self.findings.report(error, self.name, rows, self.label(role), skippable=skippable)

    def read(
        self, role: str, parse: Callable[[str], T], *, skippable_as: T | None = None
    ) -> list[T | None]:
        """None stands for an empty cell. A faulty one is reported, and gives `skippable_as`."""
        if not self.has(role):
            return [None] * len(self.rows)
        values: list[T | None] = []
        known: dict[tuple[type, str], T] = {}
        for at, cell in enumerate(self.cells(role)):
            try:
                if cell and (key := (type(cell), cell)) not in known:
                    _check_intact(cell)
                    known[key] = parse(cell)
                values.append(known[key] if cell else None)
            except BadValueError as error:
                self.report(error, at, role, skippable=skippable_as is not None)
                values.append(skippable_as)
        return values

    def ids(self, role: str) -> list[str]:
        """An id that is faulty is reported, and kept as it stands."""
        ids = self.cells(role)
        # Plain text without these two signs cannot be a spreadsheet's error or a rounded number.
        if set(map(type, ids)) != {str} or re.search("[#+]", "".join(ids)):
            self.read(role, _check_id)
            ids = list(map(str, ids))
        if any(ids) and all(map(_WHOLE_WITH_POINT.fullmatch, filter(None, ids))):
            self.findings.warn(f"{self.name}, {self.label(role)}: the .0 after every id is dropped")
            return [name[:-2] for name in ids]
        return ids

    def shared_by_lines(
        self, groups: dict[str, list[int]], role: str, values: Sequence[T | None]
    ) -> list[T | None]:
        """For each order, the value that its rows agree on. Some of them may leave it empty."""
        if not self.has(role):
            return [None] * len(groups)
        cells = self.cells(role)
        agreed = []
        for order_id, rows in groups.items():
            given = [at for at in rows if values[at] is not None]
            for at in given[1:]:
                # A faulty cell has the value NaN, which differs even from itself.
                if values[at] is not values[given[0]] and values[at] != values[given[0]]:
                    text = (
                        f"order {quote(order_id)} has {quote(cells[at])} here and "
                        f"{quote(cells[given[0]])} in row {self.rows[given[0]][0]}; an order has "
                        f"one {role}, so make them agree, or ignore the column with "
                        f"columns.{role} = false"
                    )
                    self.report(BadValueError(text, "CONFLICTING_VALUES"), at, role)
            agreed.append(values[given[0]] if given else None)
        return agreed

    def settle_columns(self, required: tuple[str, ...]) -> None:
        """Raise unless each role has at most one column, and each required one has one."""
        faults = list(self.match.faults)
        section = self.form.columns_section
        for role, indices in self.match.rivals.items():
            names = [quote(self.header[index]) for index in indices]
            text = f"each of {', '.join(names)} could be the {role} column; "
            mend = f"choose with {section}.{role} = {names[0]}"
            if len(set(names)) == 1:
                mend = "rename all but one"
            faults.append(BadValueError(text + mend, "AMBIGUOUS_COLUMN"))
        for role in required:
            if not self.match.has(role) and not self.form.columns.get(role):
                text = (
                    f"no header is recognised as the {role}, among {list_headers(self.header)}; "
                    f'name its column in the site file with {section}.{role} = "..."'
                )
                faults.append(BadValueError(text, "MISSING_COLUMN"))
        for fault in faults:
            self.findings.report(fault, self.name, [self.header_row])
        if faults:
            self.findings.raise_faults()

    def warn_of_guessed_encoding(self) -> None:
        if not self.guessed_encoding:
            return
        used = (cell for role in self.match.columns for cell in self.cells(role))
        shown = (cells[index] for index in self.shown_columns for _, cells in self.rows)
        if example := next((cell for cell in chain(used, shown) if not cell.isascii()), None):
            self.findings.warn(
                f"{self.name} is not Unicode and is read as {self.guessed_encoding}; "
                f"if {quote(example)} looks wrong, set {self.form.section}.encoding"
            )


def _joined(columns: Sequence[list[str]], joint: str) -> list[str]:
    if len(columns) == 1:
        return columns[0]
    return [joint.join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def _check_intact(cell: str) -> None:
    if isinstance(cell, UncalculatedCell):
        raise BadValueError(NO_RESULT)
    if cell[0] == "#" and _ERROR_VALUE.fullmatch(cell):
        raise BadValueError(f"{cell} is a spreadsheet's error, not a value; mend the cell")


def _check_id(cell: str) -> None:
    mend = "export again, and open the column as text"
    if isinstance(cell, DateTimeCell):
        raise BadValueError(f"a spreadsheet has turned this id into the date {cell}; {mend}")
    if "+" in cell and _ROUNDED_ID.fullmatch(cell):
        raise BadValueError(f"a spreadsheet has rounded this id to {cell}; {mend}")
