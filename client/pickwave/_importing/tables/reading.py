"""Finds the table in a file: its sheet or delimiter, its header, and the rows that belong to it."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

from pickwave._errors import InvalidInputError
from pickwave._importing.files.text import Document, Source, decode_text, read_document
from pickwave._importing.findings import BadValueError, Findings, name_rows
from pickwave._importing.tables.cells import Row
from pickwave._importing.tables.delimited import possible_delimiters, split_rows, swallows_rows
from pickwave._importing.tables.format import LARGEST_FILE_MB, MOST_ROWS, TableFormat
from pickwave._importing.tables.headers import HeaderMatch, list_headers, match_header
from pickwave._importing.tables.printouts.aligned import ALIGNED, AlignedList
from pickwave._importing.tables.printouts.pages import is_page_text, overlong_kind, row_shape
from pickwave._importing.tables.printouts.removal import remove_non_lines
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.workbooks import is_workbook
from pickwave._json.faults import quote

if TYPE_CHECKING:
    from pickwave._importing.tables.workbooks.workbook import Workbook

_LONG_SHEET_ROWS = 10_000
_TOP_ROWS = 500
_HEADER_WITHIN_ROWS = 50
_MOST_COLUMNS = 1000


@dataclass(frozen=True)
class TableKind:
    roles: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]
    """Its header has one role of each of these groups."""


@dataclass(frozen=True)
class _Header:
    row: Row
    match: HeaderMatch
    is_whole: bool

    @property
    def is_certain(self) -> bool:
        """Words such as "Reference" and "From" also stand in titles and on other sheets."""
        return self.is_whole and not self.match.inferred & {"order", "location"}

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        roles = len(self.match.columns) + len(self.match.rivals)
        return self.is_certain, self.is_whole, roles, len(self.row[1])


def read_table(
    source: Source,
    kind: TableKind,
    form: TableFormat,
    findings: Findings,
    check_top: Callable[[Table], None] | None = None,
) -> Table:
    """`check_top` gets the first rows of a long workbook, and may refuse it before all is read."""
    document = read_document(source, limit_mb=LARGEST_FILE_MB)
    if isinstance(document.content, bytes) and is_workbook(document.content):
        return _read_workbook(document, document.content, kind, form, findings, check_top)
    text, guessed_encoding = decode_text(
        document, encoding=form.encoding, setting=f"{form.section}.encoding", words=form.known_words
    )
    delimiter, header = _choose_delimiter(document, text, kind, form)
    rows = split_rows(document, text, delimiter)
    if not header.is_whole:
        printed = AlignedList(text)
        other = _find_header(printed.possible_headers(_HEADER_WITHIN_ROWS), kind, form)
        if other and _is_better_aligned(other, header):
            delimiter, header, rows = ALIGNED, other, printed.rows(other.row[0])
    _check_width(document, header)
    table = Table(
        document.name, form, *header.row, header.match, [], findings, delimiter, guessed_encoding
    )
    _take_rows(document, table, rows)
    return table


def _is_better_aligned(aligned: _Header, delimited: _Header) -> bool:
    return aligned.is_whole or (len(delimited.row[1]) == 1 and aligned.merit > delimited.merit)


def _read_workbook(
    document: Document,
    content: bytes,
    kind: TableKind,
    form: TableFormat,
    findings: Findings,
    check_top: Callable[[Table], None] | None,
) -> Table:
    from pickwave._importing.tables.workbooks.workbook import Workbook  # Slow to import.

    book = Workbook(document, content, form.encoding)
    name, form, header = _choose_sheet(document, book, kind, form)
    _check_width(document, header)
    label = f"{document.name}, sheet {quote(name)}" if len(book.names) > 1 else document.name
    table = Table(label, form, *header.row, header.match, [], findings)
    if check_top and len(first := book.first_rows(name, _LONG_SHEET_ROWS)) == _LONG_SHEET_ROWS:
        top = replace(table.trial(), match=deepcopy(table.match), rows=[], shown_columns=[])
        _take_rows(document, top, [(number, list(cells)) for number, cells in first[:_TOP_ROWS]])
        check_top(top)
    sheet = book.sheet(name, header_row=table.header_row)
    table.hidden_rows = sheet.hidden_rows
    table.hidden_columns = sheet.hidden_column_indices(len(table.header))
    _take_rows(document, table, sheet.rows)
    return table


def _check_width(document: Document, header: _Header) -> None:
    if len(header.row[1]) > _MOST_COLUMNS:
        raise document.fault("TOO_LARGE", f"it has more than {_MOST_COLUMNS:,} columns")


def _find_header(rows: Iterable[Row], kind: TableKind, form: TableFormat) -> _Header | None:
    """The first row that has all that is needed, or else the one that comes closest."""
    best = None
    for row in islice(rows, _HEADER_WITHIN_ROWS):
        match = match_header(row[1][:_MOST_COLUMNS], kind.roles, form)
        header = _Header(row, match, all(any(map(match.has, group)) for group in kind.needs))
        if header.is_certain:
            return header
        if best is None or header.merit > best.merit:
            best = header
    return best


def _choose_delimiter(
    document: Document, text: str, kind: TableKind, form: TableFormat
) -> tuple[str, _Header]:
    if re.match(r"\s*(<[?!a-zA-Z]+[\s>].*?<|\{\s*\"|\[\s*\{)", text[:1000], re.DOTALL):
        found = "a web page or XML" if text.lstrip()[0] == "<" else "JSON, which needs no site file"
        raise document.fault("UNREADABLE_FILE", f"expected CSV or a workbook, but it is {found}")
    headers = {}
    for delimiter in possible_delimiters(text):
        rows: list[Row] = []
        # With the wrong delimiter, quotes may not pair up. With the right one, this comes again.
        with suppress(InvalidInputError):
            rows.extend(islice(split_rows(document, text, delimiter), _HEADER_WITHIN_ROWS))
        if header := _find_header(rows, kind, form):
            headers[delimiter] = header
    if not headers:
        raise document.fault("UNREADABLE_FILE", "it is empty, or holds no table")
    return max(headers.items(), key=lambda item: item[1].merit)


def _choose_sheet(
    document: Document, book: "Workbook", kind: TableKind, form: TableFormat
) -> tuple[str, TableFormat, _Header]:
    setting = f"{form.section}.sheet"
    names = book.visible_names
    if form.sheet is not None:
        names = [name for name in book.names if name.strip().casefold() == form.sheet.casefold()]
        if not names:
            sheets = list_headers(book.names)
            text = f"{setting} names {quote(form.sheet)}, but the sheets are {sheets}"
            raise document.fault("INVALID_VALUE", text)
    headers = {
        name: header
        for name in names
        if (header := _find_header(book.first_rows(name, _HEADER_WITHIN_ROWS), kind, form))
    }
    if not headers:
        raise document.fault("UNREADABLE_FILE", "it is empty, or holds no table")
    fitting = [name for name, header in headers.items() if header.is_certain]
    fitting = fitting or [name for name, header in headers.items() if header.is_whole]
    if len(fitting) > 1 and form.guesses_sheet:
        form, headers = replace(form, sheet=fitting[0]), {fitting[0]: headers[fitting[0]]}
    elif len(fitting) > 1:
        text = (
            f"each of the sheets {list_headers(fitting)} has the columns needed; "
            f"choose with {setting} = {quote(fitting[0])}"
        )
        raise document.fault("AMBIGUOUS_VALUE", text)
    name, header = max(headers.items(), key=lambda item: item[1].merit)
    return name, form, header


def _take_rows(document: Document, table: Table, rows: Iterable[Row]) -> None:
    width = len(table.header)
    title_shapes: set[str] = set()
    left_out: dict[str, list[int]] = {}
    for number, cells in rows:
        if number < table.header_row and _is_like_a_line(cells, table):
            text = f"it looks like data, but the header is in row {table.header_row}; move that up"
            table.findings.report(BadValueError(text, "MALFORMED_ROW"), table.name, [number])
        elif number < table.header_row:
            title_shapes.add(row_shape(cells))
            left_out.setdefault("a title above the header", []).append(number)
        if number <= table.header_row:
            continue
        if len(table.rows) == MOST_ROWS:
            raise document.fault("TOO_LARGE", f"it has more than the limit of {MOST_ROWS:,} rows")
        if len(cells) > width and (cause := overlong_kind(cells, title_shapes)):
            left_out.setdefault(cause, []).append(number)
            continue
        if fault := _misshapen(cells, width, table.delimiter):
            table.findings.report(BadValueError(fault, "MALFORMED_ROW"), table.name, [number])
            continue
        if len(cells) != width:
            cells = cells[:width] + [""] * (width - len(cells))
        table.rows.append((number, cells))
    for number, cause in remove_non_lines(table, title_shapes):
        left_out.setdefault(cause, []).append(number)
    for cause, numbers in sorted(left_out.items(), key=lambda item: min(item[1])):
        table.findings.warn(f"{table.name}, {name_rows(sorted(numbers))}: left out as {cause}")


def _is_like_a_line(cells: list[str], table: Table) -> bool:
    """Sorting a sheet with its header leaves lines above it."""
    keys = [at for role in ("order", "location") for at in table.match.columns.get(role, ())[-1:]]
    if any(is_page_text(cells[at]) for at in keys if at < len(cells)):
        return False
    return len(keys) == 2 and all(at < len(cells) and re.search(r"\d", cells[at]) for at in keys)


def _misshapen(cells: Sequence[str], width: int, delimiter: str | None) -> str:
    if delimiter is None:
        return ""  # A note beside a sheet's table shifts no cell.
    if delimiter == ALIGNED and len(cells) > width:
        return "its cells do not stand under the headers; align them, or export the list as CSV"
    if "\n" in "".join(cells) and any(swallows_rows(cell, delimiter, width) for cell in cells):
        return "a quotation mark is not closed, so the next rows run into this one; remove it"
    if len(cells) > width:
        return (
            f"it has {len(cells)} cells and the header has {width}; put quotation marks around "
            f"a cell that holds {quote(delimiter)}, or give the last column a header"
        )
    return ""
