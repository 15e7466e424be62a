"""Opens a workbook of any kind, and reads its sheets as rows.

An export must be read as its owner sees it: ids as their number format shows them, and with its
errors, merged cells, hidden rows and formulas that have no result. python-calamine tells only the
merged cells, and openpyxl's quick mode omits those, so only XLS is left to a library.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from pickwave._importing.files.text import Document
from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import Row
from pickwave._importing.tables.workbooks import ZIP_SIGNATURE
from pickwave._importing.tables.workbooks.archive import Archive
from pickwave._importing.tables.workbooks.limits import MOST_SHEETS, Budget, too_large
from pickwave._importing.tables.workbooks.ods import OdsReader, is_ods
from pickwave._importing.tables.workbooks.package import Package
from pickwave._importing.tables.workbooks.sheet import Reader, Sheet
from pickwave._importing.tables.workbooks.xls import XlsReader
from pickwave._importing.tables.workbooks.xlsb import XlsbReader
from pickwave._importing.tables.workbooks.xlsx import XlsxReader


class Workbook:
    def __init__(self, document: Document, content: bytes, encoding: str | None) -> None:
        """`encoding` is for an XLS from before Excel 97, which has no Unicode."""
        self._document = document
        self._begun: dict[str, tuple[Sheet, Iterator[Sheet]]] = {}
        with self._reading():
            self._reader = _open(content, encoding)
            if len(self._reader.is_visible) > MOST_SHEETS:
                raise too_large(f"it has more than the limit of {MOST_SHEETS:,} sheets")
        self.names = list(self._reader.is_visible)
        self.visible_names = [name for name in self.names if self._reader.is_visible[name]]

    def first_rows(self, name: str, count: int) -> list[Row]:
        with self._reading():
            sheet, steps = self._begin(name)
            while len(sheet.rows) < count and next(steps, None):
                pass
        return sheet.rows[:count]

    def sheet(self, name: str, *, header_row: int) -> Sheet:
        with self._reading():
            sheet, steps = self._begin(name)
            for _ in steps:
                pass
            sheet.spread_merged_cells(header_row)
        return sheet

    def _begin(self, name: str) -> tuple[Sheet, Iterator[Sheet]]:
        if name not in self._begun:
            steps = self._reader.read(name)
            self._begun[name] = next(steps), steps
        return self._begun[name]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except BadValueError as error:
            raise self._document.fault(error.reason, error.text) from None
        except Exception as error:  # A damaged workbook fails in any of a dozen ways.
            text = "it is damaged, or not a workbook; save it again as XLSX or CSV"
            raise self._document.fault("UNREADABLE_FILE", text) from error


def _open(content: bytes, encoding: str | None) -> Reader:
    if not content.startswith(ZIP_SIGNATURE):
        return XlsReader(content, Budget(), encoding)
    archive = Archive(content, Budget())
    if is_ods(archive):
        return OdsReader(archive)
    package = Package(archive)
    return XlsbReader(package) if package.workbook.endswith(".bin") else XlsxReader(package)
