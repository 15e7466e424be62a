import csv
import io
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook

import pickwave
from tests.support.exports import ORDERS, SITE, faults, imported, lines_of, named, site_text

SAVED_BY_LIBREOFFICE = Path(__file__).with_name("saved_by_libreoffice.xlsx")
SHEET = "xl/worksheets/sheet1.xml"


def workbook(formats=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells, number_format in (formats or {}).items():
            for (cell,) in sheet[cells]:
                cell.number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_markup(content, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        assert old in source.read(SHEET)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if name == SHEET else part)
    return file.getvalue()


def test_the_example_with_typed_cells_gives_the_same_problem():
    header, *rows = csv.reader(ORDERS.read_text(encoding="utf-8").splitlines())
    kinds = [str, int, int, str, int, float, str, str, str, str, datetime.fromisoformat]
    typed = [
        [kind(cell) if cell else None for kind, cell in zip(kinds, row, strict=True)]
        for row in rows
    ]
    content = workbook({f"C2:C{len(rows) + 1}": "000000"}, Lines=[header, *typed])
    expected = pickwave.import_orders(ORDERS, site=SITE).problem
    assert imported(content, SITE.read_bytes()).problem == expected


def test_a_workbook_with_formats_formulas_merged_cells_and_other_sheets():
    warehouse = 'location_pattern = ["{aisle}-{bay}", "0{aisle:1}{bay:1}"]\nfirst_aisle = 0'
    site = site_text(warehouse=f"{warehouse}\naisle_pitch = 3\nbay_width = 1")
    result = imported(SAVED_BY_LIBREOFFICE.read_bytes(), site)
    assert [(order.id, order.due_time.ToJsonString()) for order in result.problem.orders] == [
        ("SO-0012", "2026-03-04T08:30:00Z"),
        ("SO-0013", "2026-03-05T22:59:59Z"),
        ("SO-0014", "2026-03-16T13:30:00Z"),
    ]
    assert [(x.sku, x.quantity, x.location_id, x.weight_kg) for x in lines_of(result)] == [
        ("004711", 6, "A-01", 1.5),
        ("000815", 1.125, "A-02", 0),
        ("=1+1", 2, "007", 0.5),
        ("4006381333931", 1, "B-01", 2),
    ]
    assert 'orders, sheet "Lines", row 8: left out as a total' in result.warnings


@pytest.mark.parametrize(
    ("number_format", "sku"),
    [("General", "1203"), (r"00\-00\-00", "00-12-03"), ("#,##0.00", "1203"), ("000", "1203")],
)
def test_a_numeric_id_reads_as_it_is_shown(number_format, sku):
    rows = [["Order", "Bin", "SKU"], [1, "A-1", 1203]]
    assert lines_of(imported(workbook({"C2:C2": number_format}, S=rows)))[0].sku == sku


def test_several_sheets_of_lines_need_a_choice():
    content = workbook(Mon=[["Order", "Bin"], [1, "A-1"]], Tue=[["Order", "Bin"], [2, "A-1"]])
    assert 'choose with export.sheet = "Mon"' in faults(content)[0]
    assert imported(content, site_text('export.sheet = "tue"')).problem.orders[0].id == "2"
    assert 'the sheets are "Mon", "Tue"' in faults(content, site_text('export.sheet = "Wed"'))[0]
    assert 'sheet = "Mon"  # GUESS' in pickwave.draft_site(named(content, "orders"))


def test_cells_that_have_lost_their_value_are_faults():
    rows = [["Order", "Bin", "Weight"], [1, datetime(2003, 2, 1), "=2*3"], [2, "A-1", "#REF!"]]
    date, formula, error = faults(workbook(S=rows))
    assert 'row 2, column B ("Bin"): a spreadsheet has turned this id into the date' in date
    assert 'row 2, column C ("Weight"): the formula has no stored result' in formula
    assert 'row 3, column C ("Weight"): #REF!' in error


def test_rows_beyond_the_declared_size_are_read():
    content = workbook(S=[["Order", "Bin"], [1, "A-1"], [2, "A-1"]])
    assert len(lines_of(imported(with_markup(content, b'ref="A1:B3"', b'ref="A1:A1"')))) == 2


def test_a_damaged_or_oversized_workbook_is_refused():
    content = workbook(S=[["Order", "Bin"], [1, "A-1"]])
    assert "it is damaged" in faults(content[:-50])[0]
    assert "it is damaged" in faults(with_markup(content, b"</sheetData>", b""))[0]
    oversized = with_markup(content, b"<sheetData>", b"<sheetData>" + b" " * (101 << 20))
    assert faults(oversized) == ["orders: it unpacks to more than the limit of 100 MB"]


def test_cells_as_other_programs_write_them():
    content = workbook(S=[["Order", "Bin", "SKU", "Due"]])
    row = (
        b'<row><c t="inlineStr"><is><r><t>SO</t></r><r><t>-1_x000D_</t></r></is></c>'
        b'<c t="str"><f>X1</f><v>A-1</v></c><c t="b"><v>1</v></c>'
        b'<c t="d"><v>2026-03-17T14:30:00Z</v></c></row></sheetData>'
    )
    [order] = imported(with_markup(content, b"</sheetData>", row)).problem.orders
    assert (order.id, order.lines[0].location_id, order.lines[0].sku) == ("SO-1", "A-1", "TRUE")
    assert order.due_time.ToJsonString() == "2026-03-17T14:30:00Z"


def test_a_sheet_that_declares_entities_or_spans_too_far_is_refused():
    content = workbook(S=[["Order", "Bin"], [1, "A-1"]])
    entities = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    assert "it is damaged" in faults(with_markup(content, b"<worksheet", entities))[0]
    merged = b'</sheetData><mergeCells><mergeCell ref="B2:B99999999"/></mergeCells>'
    assert "20,000,000 cells" in faults(with_markup(content, b"</sheetData>", merged))[0]
