"""A long workbook is refused by its first rows only where no later row can mend them."""

import io

import pytest
from openpyxl import Workbook

from pickwave._importing.tables import reading
from tests.support.exports import faults, imported, lines_of, site_text

ROWS = 60


@pytest.fixture(autouse=True)
def _short_is_long(monkeypatch):
    monkeypatch.setattr(reading, "_LONG_SHEET_ROWS", ROWS)
    monkeypatch.setattr(reading, "_TOP_ROWS", 20)


def workbook(row, last, merged=None):
    book, file = Workbook(), io.BytesIO()
    for cells in (["Order", "Bin", "Qty", "Due"], *[row] * ROWS, last):
        book.active.append(cells)
    if merged:
        book.active.merge_cells(merged)
    book.save(file)
    return file.getvalue()


def test_the_rest_is_not_read_after_a_faulty_top():
    assert faults(workbook(["1", "A-1", "two"], ["2", "A-1", "three"])) == [
        "orders: most rows up to row 20 are faulty, so the rest is not checked",
        'orders, row 2, column C ("Qty"): "two" is not a number (also in rows 3-20)',
    ]


def test_later_rows_still_settle_dates_and_merged_cells():
    export = workbook(["1", "A-1", 1, "03/04/2026"], ["2", "A-1", 1, "16/04/2026"])
    assert len(lines_of(imported(export))) == ROWS + 1
    assert len(lines_of(imported(workbook(["1", "A-1", 1], ["2", "A-1", 1], "A2:A50")))) == ROWS + 1


def test_rows_that_are_skipped_or_filtered_refuse_nothing():
    export = workbook(["1", "A-1", "two"], ["2", "A-1", 1])
    assert len(imported(export, skip_invalid_orders=True).problem.orders) == 2
    assert len(imported(export, site_text('export.drop_rows.Qty = "two"')).problem.orders) == 1
