"""One sheet as XLSX, XLS and ODS saved by LibreOffice, and as XLSB saved by SheetJS.

It has ids shown by number formats, a merged cell, formulas, an error, a hidden row, column and
sheet, and dates, which count from 1904 in all but the XLSB.
"""

import io
import re
import struct
import zipfile
from pathlib import Path

import pytest
from xlrd.compdoc import CompDoc

from tests.support.exports import faults, imported, lines_of, site_text

KINDS = ("xlsx", "xls", "ods", "xlsb")
SHEET = "xl/worksheets/sheet1.xml"


def saved(kind):
    return (Path(__file__).with_name("workbooks") / f"lines.{kind}").read_bytes()


def parts_of(kind):
    with zipfile.ZipFile(io.BytesIO(saved(kind))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        for name, part in parts.items():
            out.writestr(name, part)
    return file.getvalue()


def edited(kind, part, old, new):
    parts = parts_of(kind)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def xls_with(records):
    """The bare stream of the XLS, with more records after its first."""
    stream = CompDoc(saved("xls")).get_named_stream("Workbook")
    return stream[:20] + records + stream[20:]


def check_values(content):
    result = imported(content)
    assert [(order.id, order.due_time.ToJsonString()) for order in result.problem.orders] == [
        ("SO-0012", "2026-03-17T08:30:00Z"),
        ("SO-0013", "2026-03-18T22:59:59Z"),
        ("SO-0014", "2026-03-16T13:30:00Z"),
    ]
    assert [(x.sku, x.quantity, x.weight_kg) for x in lines_of(result)] == [
        ("004711", 6, 1.5),
        ("00-08-15", 1.125, 1234),
        ("Gdańsk-ł", 2, 0.07),
        ("4006381333931", 1, 2),
    ]


def hidden_warnings(content, settings=""):
    return [x for x in imported(content, site_text(settings)).warnings if "hidden" in x]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_read_as_it_is_shown(kind):
    check_values(saved(kind))


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_is_not_taken_for_an_empty_cell(kind):
    found = faults(saved(kind), site_text('columns.weight = "Note"'))
    assert 'row 2, column H ("Note"): #N/A is a spreadsheet\'s error' in found[0]


@pytest.mark.parametrize("kind", KINDS)
def test_hidden_cells_are_told_of_while_they_count(kind):
    rows, column = hidden_warnings(saved(kind))
    assert re.search(r"row 4: hidden.*included.*export\.keep_rows", rows)
    assert re.search(r'column G \("Totes"\): hidden.*columns\.totes', column)
    settled = 'columns.totes = "Totes"\nexport.drop_rows.Bin = "A-03"'
    assert not hidden_warnings(saved(kind), settled)


@pytest.mark.parametrize("kind", KINDS)
def test_a_hidden_sheet_is_read_when_it_is_named(kind):
    orders = imported(saved(kind), site_text('export.sheet = "Old"')).problem.orders
    assert [order.id for order in orders] == ["1"]


@pytest.mark.parametrize("kind", KINDS)
def test_half_a_workbook_is_refused(kind):
    assert "it is damaged" in faults(saved(kind)[:3000])[0]


def test_strict_xlsx_with_its_dates_as_text():
    def strict(part):
        usual = b"http://schemas.openxmlformats.org/%b/2006/%b"
        for area, name in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
            part = part.replace(
                usual % (area, name), b"http://purl.oclc.org/ooxml/%b/%b" % (area, name)
            )
        return part

    parts = {name: strict(part) for name, part in parts_of("xlsx").items()}
    dates = {2: "2026-03-17T09:29:59.99999979", 4: "2026-03-18T00:00:00", 5: "14:30:00.0000000"}
    for row, text in dates.items():
        cell = rf'(<c r="F{row}" s="\d+") t="n"><v>[^<]*'.encode()
        parts[SHEET], count = re.subn(cell, rf'\1 t="d"><v>{text}'.encode(), parts[SHEET])
        assert count == 1
    check_values(zipped(parts))


def test_style_ids_that_are_empty_or_unknown():
    for style in (b"", b"999"):
        parts = parts_of("xlsx")
        parts[SHEET] = re.sub(rb'(r="D\d" s=")\d+', rb"\g<1>" + style, parts[SHEET])
        check_values(zipped(parts))


@pytest.mark.parametrize("folder", ["", "Data/Book/"])
@pytest.mark.parametrize("slash", ["/", "\\"])
def test_parts_in_any_folder(folder, slash):
    parts = parts_of("xlsx").items()
    moved = {name: part.replace(b"xl/", folder.encode()) for name, part in parts}
    check_values(
        zipped({k.replace("xl/", folder).replace("/", slash): v for k, v in moved.items()})
    )


def test_styles_and_strings_without_a_relationship():
    parts, links = parts_of("xlsx"), "xl/_rels/workbook.xml.rels"
    parts[links] = re.sub(rb"<Relationship [^>]*(styles|sharedStrings)[^>]*>", b"", parts[links])
    check_values(zipped(parts))


def test_xlsb_dates_that_count_from_1904():
    parts = parts_of("xlsb")
    book = bytearray(parts["xl/workbook.bin"])
    book[book.index(b"\x99\x01") + 3] |= 1
    order = imported(zipped(parts | {"xl/workbook.bin": bytes(book)})).problem.orders[0]
    assert order.due_time.ToJsonString() == "2030-03-18T08:30:00Z"


def test_an_ods_formula_without_a_result_is_a_fault():
    parts = parts_of("ods")
    cell = rb'(table:formula="of:=2\*3").*?</table:table-cell>'
    parts["content.xml"] = re.sub(cell, rb"\1/>", parts["content.xml"])
    assert "the formula has no stored result" in faults(zipped(parts))[0]


def test_a_password_is_named_as_the_cause():
    manifest = "META-INF/manifest.xml"
    locked = edited("ods", manifest, b"<manifest:file-entry", b"<manifest:encryption-data")
    for content in (locked, xls_with(struct.pack("<HH", 0x2F, 0))):
        assert "it has a password" in faults(content)[0]


@pytest.mark.parametrize(
    ("kind", "part", "before", "filler", "count"),
    [
        ("xlsx", "xl/styles.xml", b"</cellXfs>", b"<xf/>", 600_000),
        ("xlsx", "xl/styles.xml", b"</cellXfs>", b" ", 21 << 20),
        ("xlsx", "xl/sharedStrings.xml", b"</sst>", b"<si><t>a</t></si>", 300_000),
        ("xlsx", "xl/workbook.xml", b"</workbook>", b"<definedName/>", 600_000),
        ("xlsx", SHEET, b"</row>", b"<c/>", 600_000),
        ("xlsx", SHEET, b"</mergeCells>", b'<mergeCell ref="B7:B8"/>', 60_000),
        ("xlsx", SHEET, b"</v>", b"0", 5 << 20),
        ("ods", "content.xml", b"</office:automatic-styles>", b"<style:style/>", 600_000),
        ("xlsb", "xl/styles.bin", b"", b"\x25\0", 600_000),
        ("xlsb", "xl/sharedStrings.bin", b"", b"\x25\0", 600_000),
    ],
)
def test_an_oversized_part_is_refused_by_name(kind, part, before, filler, count):
    [fault] = faults(edited(kind, part, before, filler * count + before))
    assert f"its part {part.lower()} is far larger" in fault


def test_other_ways_to_swell_are_refused():
    styles = (struct.pack("<HH", 0xE0, 20) + bytes(20)) * 30_000
    assert "far larger" in faults(xls_with(styles))[0]
    assert "10,000 parts" in faults(zipped(dict.fromkeys(map(str, range(10_001)), b"")))[0]
    row = b"<table:table-row "
    repeated = edited("ods", "content.xml", row, row + b'table:number-rows-repeated="9999999" ')
    assert "1,000,000 rows" in faults(repeated)[0]


def test_formatted_empty_rows_below_the_table_are_no_swelling():
    empty = b'<row><c s="1"/></row>' * 1_040_000
    check_values(edited("xlsx", SHEET, b"</sheetData>", empty + b"</sheetData>"))
