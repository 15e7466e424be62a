"""Splits delimited text into rows."""

import csv
import io
import re
from collections.abc import Iterator

from pickwave._importing.files.text import Document
from pickwave._importing.tables.cells import Row, trim_all, without_empty_end

_DELIMITERS = ",;\t|\u2502"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\n|$)', re.IGNORECASE)


def possible_delimiters(text: str) -> str:
    declared = _DECLARATION.match(text)
    return declared[1] if declared and declared[1] != '"' else _DELIMITERS


def split_rows(document: Document, text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty."""
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]  # Excel hides this line, and does not count it.
    number = 0
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        for number, cells in enumerate(reader, 1):
            if cells := without_empty_end(trim_all(cells)):
                yield number, cells
    except csv.Error:
        raise document.fault(
            "MALFORMED_ROW",
            f"row {number + 1} has a cell of over {csv.field_size_limit():,} characters; "
            "look for a quotation mark that is never closed",
        ) from None


def swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether a stray quotation mark has made one cell of what were several rows."""
    return "\n" in cell and cell.count(delimiter) >= width - 1
