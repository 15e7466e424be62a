"""However the example is saved, it gives the same problem."""

import asyncio
import csv
import io
import re
from datetime import UTC, datetime
from functools import cache

import pytest

import pickwave
from tests.support.exports import ORDERS, SITE, faults, imported, lines_of, one_column, site_text

TEXT = ORDERS.read_text(encoding="utf-8")
ROWS = list(csv.reader(io.StringIO(TEXT)))


@cache
def clean():
    return pickwave.import_orders(ORDERS, site=SITE)


def written(rows=ROWS, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def each_cell(change):
    return [[change(cell) for cell in row] for row in ROWS]


def with_dates(spelling):
    def respell(found):
        return datetime.fromisoformat(found[0]).strftime(spelling)

    return written(each_cell(lambda cell: re.sub(r"^2026-.*", respell, cell)))


DECIMAL_COMMAS = each_cell(lambda cell: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell))
FORMS = {
    **{code: TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{code: TEXT.encode(code) for code in ("cp1252", "cp850", "mac_roman")},
    "unicode text": written(delimiter="\t").encode("utf-16"),
    "semicolons": written(DECIMAL_COMMAS, delimiter=";"),
    "quoted decimal commas": written(DECIMAL_COMMAS),
    "sep line": "sep=^\r\n" + written(delimiter="^"),
    "pipes": written(delimiter="|", quoting=csv.QUOTE_ALL),
    "CR": TEXT.replace("\n", "\r"),
    "padded": written(each_cell(lambda cell: f"  {cell}\xa0\0")),
    "guarded zeros": written(each_cell(lambda cell: f'="{cell}"')),
    "upper-case headers": written([[name.upper() for name in ROWS[0]], *ROWS[1:]]),
    "reversed columns": written([row[::-1] for row in ROWS]),
    "title": "Open orders; week 12\nPrinted,2026-03-16\n\n" + TEXT,
    "empty rows": TEXT.replace("\n", "\n\n,,,\n  \n"),
    "total": TEXT + "Total,,,,1234,,,,,,\n",
    "page headers": written([*ROWS[:50], ROWS[0], *ROWS[50:]]),
    "day first": with_dates("%d/%m/%Y %H:%M"),
    "month first": with_dates("%m/%d/%y %I:%M:%S %p"),
    "dots": with_dates("%d.%m.%Y %H.%M"),
    "month names": with_dates("%a, %b %d, %Y %H:%M"),
    "offsets": with_dates("%Y-%m-%dT%H:%M:%S+01:00"),
    "times alone": with_dates("%H:%M"),
}


def test_the_example_is_read_as_it_is_written():
    problem = clean().problem
    assert clean().warnings == ()
    assert (len(problem.orders), len(lines_of(clean()))) == (120, len(ROWS) - 1)
    assert problem.time_zone == "Europe/Amsterdam"
    order = problem.orders[0]
    assert (order.id, order.destination_id, order.priority) == ("SO-04101", "HARBOUR", 1)
    assert order.due_time.ToDatetime(UTC) == datetime(2026, 3, 16, 8, 15, tzinfo=UTC)
    assert order.lines[1] == pickwave.OrderLine(
        id="2",
        warehouse_id="AMBIENT",
        location_id="A-05-4",
        sku="001409",
        quantity=3,
        weight_kg=7.5,
    )


@pytest.mark.parametrize("form", FORMS)
def test_an_export_in_any_form_gives_the_same_problem(form):
    assert imported(FORMS[form], SITE.read_bytes()).problem == clean().problem


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_site_file_in_any_form_gives_the_same_problem(encoding, line_end):
    site = f"# Entrepôt\n{SITE.read_text()}".replace("\n", line_end).encode(encoding)
    assert imported(TEXT, site).problem == clean().problem


def test_asyncio_gives_the_same():
    assert asyncio.run(pickwave.import_orders_async(ORDERS, site=SITE)) == clean()
    assert asyncio.run(pickwave.draft_site_async(ORDERS)) == pickwave.draft_site(ORDERS)


@pytest.mark.parametrize(
    ("encoding", "sku"),
    [
        ("cp1252", "Crème brûlée 5 €"),
        ("cp1252", "Nº 5, 10 µm"),
        ("cp1250", "Żółć gęślą"),
        ("cp1251", "Москва"),
        ("cp850", "Müller Größe"),
        ("mac_roman", "Crème fraîche"),
        ("cp932", "赤いボルト"),
        ("gb18030", "红色螺栓 上海仓库"),
        ("cp949", "빨간 볼트"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning_and_can_be_set(encoding, sku):
    export = one_column("SKU", sku).encode(encoding)
    guessed = imported(export)
    told = imported(export, site_text(f'export.encoding = "{encoding}"'))
    assert lines_of(guessed)[0].sku == lines_of(told)[0].sku == sku
    assert "set export.encoding" in str(guessed.warnings)
    assert "encoding" not in str(told.warnings)


def test_the_ids_of_the_site_file_settle_the_code_page():
    export = one_column("Destination", "Plzeň").encode("cp1250")  # "Plzeò" is as good Italian.
    result = imported(export, site_text('[[destinations]]\nid = "Plzeň"'))
    assert result.problem.orders[0].destination_id == "Plzeň"


def test_a_stray_byte_does_not_garble_the_rest():
    [fault] = faults(one_column("SKU", "Größe für", "x").encode() + b"\xe9")
    assert "line 3: byte 0xe9 is not utf-8 text" in fault


@pytest.mark.parametrize(
    "header",
    [
        "OrderNumber,SKU,PCS,Location",
        "sales_order,item_code,qty,Bin Location",
        "dn_code,goods_code,quantity (units),bin_name",
        "Order #,Item No.,Qty Ordered,Pick-Face",
        "Auftrag,Artikel-Nr.,Quantité,Lagerplatz",
    ],
)
def test_usual_headers_need_no_mapping(header):
    result = imported(f"{header}\n007,<script>,2,A-1\n007,=1+1,3,A-1")
    assert [order.id for order in result.problem.orders] == ["007"]
    assert [(x.sku, x.quantity) for x in lines_of(result)] == [("<script>", 2), ("=1+1", 3)]
