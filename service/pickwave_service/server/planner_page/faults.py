"""Says where a fault belongs on the page: at rows and columns of the export, or at a setting."""

import re
from typing import NamedTuple

from pickwave._importing.tables.cells import column_letters
from pickwave.v1.violation_pb2 import Violation

MOST_ROWS_OF_A_FAULT = 3
_QUOTED = r'"(?:[^"\\]|\\.)*(?:"|\.\.\.)'
_ROWS = r"rows? (\d[\d, -]*\d|\d)"
# As `findings.py` and `Table.label` of the importer write a place.
_PLACE = re.compile(rf"(?:sheet {_QUOTED}, )?{_ROWS}(.*)", re.DOTALL)
_COLUMN = re.compile(r'(?:^, columns? |\) \+ )([A-Z]{1,3}) \("')
_OTHER_ROWS = re.compile(rf" \(also in {_ROWS}(?: and [\d,]+ more)?\)$")
_OF_THE_WHOLE_FILE = ("MISSING_COLUMN", "AMBIGUOUS_COLUMN", "AMBIGUOUS_VALUE", "MALFORMED_ROW")
_INDEX_OF_LETTERS = {column_letters(index): index for index in range(1000)}


class Fault(NamedTuple):
    place: str
    """For people."""
    text: str
    rows: list[int]
    """The first few."""
    columns: list[int]
    setting: str
    """Its path in the site file, if the fault is there."""
    is_of_orders: bool = False
    """Whether leaving orders out may end it."""


def locate(violation: Violation, export_name: str, site_name: str) -> Fault:
    place, text = violation.field, violation.description
    within = place.removeprefix(f"{export_name}, ")
    if within != place and (at := _PLACE.match(within)):
        others = _OTHER_ROWS.search(text)
        rows = _first_rows(at[1]) + (_first_rows(others[1]) if others else [])
        columns = [_INDEX_OF_LETTERS.get(letters, -1) for letters in _COLUMN.findall(at[2])]
        is_of_orders = violation.reason not in _OF_THE_WHOLE_FILE
        place = within[0].upper() + within[1:]
        return Fault(f"{place}:", text, rows[:MOST_ROWS_OF_A_FAULT], columns, "", is_of_orders)
    setting = place.removeprefix(f"{site_name}, ")
    if setting != place:
        return Fault(f"{setting}:", text, [], [], setting)
    return Fault(place and f"{place}:", text, [], [], "")


def _first_rows(spans: str) -> list[int]:
    """From text such as "2-4, 9"."""
    rows: list[int] = []
    for first, last in re.findall(r"(\d{1,9})(?:-(\d{1,9}))?", spans):
        rows += range(int(first), int(last or first) + 1)[:MOST_ROWS_OF_A_FAULT]
    return rows
