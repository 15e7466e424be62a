"""The same three lines, as other systems export them, draft and import alike."""

import io
import tomllib
from datetime import UTC, datetime

import openpyxl
import pytest

import pickwave
from tests.support.exports import faults, imported, lines_of, named, site_text

LINES = [("S1", "MUG", "A-01", 2), ("S1", "PAN", "C-07", 1), ("S2", "RUG", "B-03", 4)]
# A header and a row. `first` is the order on its first row only, and `n` counts the rows.
EXPORTS = {
    "odoo transfers": (
        "Reference,Source Document,Source Location,Operations/Product,Operations/From,"
        "Operations/To,Operations/Quantity",
        "{first},,WH/Stock,{sku},WH/Stock/{bin},WH/Output,{qty}.0",
    ),
    "odoo transfers, with the source once": (
        "Reference,Source Location,Stock Moves/Product,Stock Moves/Source Location,"
        "Stock Moves/Demand",
        "{first},{area},{sku},WH/Stock/{bin},{qty}",
    ),
    "odoo move lines": (
        "Date,Reference,Product,Lot/Serial Number,From,To,Quantity,Unit of Measure,Status",
        "2026-03-16,{order},{sku},,WH/Stock/{bin},Partners/Customers,{qty},Units,Available",
    ),
    "odoo field names": (
        "id,name,move_ids/product_id/default_code,move_ids/location_id/complete_name,"
        "move_ids/product_uom_qty",
        ",{first},{sku},WH/Stock/{bin},{qty}",
    ),
    "erpnext pick list": (
        "ID,Parent Warehouse,Item (Item Locations),Warehouse (Item Locations),"
        "Qty (in Stock UOM) (Item Locations),Qty (Item Locations),Sales Order (Item Locations)",
        "PICK-7,Stores - AC,{sku},{bin} - AC,9,{qty},{order}",
    ),
    "erpnext delivery note": (
        "Against Sales Order,Item Code,Item Name,Quantity,Warehouse",
        "{order},{sku},A thing,{qty},{bin} - AC",
    ),
    "shopify": (
        "Name,Email,Financial Status,Lineitem quantity,Lineitem name,Lineitem sku,Id,Location,Bin",
        "{order},,paid,{qty},A thing,{sku},55{n},Shop,{bin}",
    ),
    "shopify app": (
        "ID,Name,Line: Name,Line: SKU,Line: Quantity,Line: Grams,Bin name",
        "55{n},{order},A thing,{sku},{qty},250,{bin}",
    ),
    "business central": (
        "Action Type,No.,Source Document,Source No.,Location Code,Zone Code,Bin Code,Item No.,"
        "Qty. to Handle,Qty. to Handle (Base),Qty. Handled",
        "Take,PI1,Sales Order,{order},WHITE,PICK,{bin},{sku},{qty},12,0\n"
        "Place,PI1,Sales Order,{order},WHITE,SHIP,W-09-0001,{sku},{qty},12,0",
    ),
    "sap wm": (
        "TO Number;Item;Material;Storage Location;Source Storage Bin;Dest.Storage Bin;"
        "Source target qty",
        "{order};{n};{sku};0001;{bin};80001234;{qty}",
    ),
    "sap wm field names": (
        "LGNUM;TANUM;VBELN;MATNR;WERKS;LGORT;VLTYP;VLPLA;NLPLA;VSOLM",
        "100;77;{order};{sku};1000;0001;005;{bin};DOOR;{qty}",
    ),
    "sap ewm": (
        "Warehouse Task,Warehouse Order,Document,Product,Source Storage Bin,Destination Bin,"
        "Src Trgt Qty BUoM",
        "100{n},2000,{order},{sku},{bin},GI-ZONE,{qty}",
    ),
    "sap delivery list": (
        "Delivery;Item;Material;Storage Location;Storage Bin;Pick quantity;Delivery quantity",
        "{order};{n}0;{sku};0001;{bin};0;{qty}",
    ),
    "greaterwms": (
        "id,dn_code,bin_name,goods_code,pick_qty,picked_qty",
        "{n},{order},{bin},{sku},{qty},0",
    ),
    "openboxes": (
        "Stock Movement,Product Code,Product Name,Lot Number,Bin Location,Quantity Required",
        "{order},{sku},A thing,L{n},{bin},{qty}",
    ),
    "code in parts": ("Order,SKU,Aisle,Bay,Qty", "{order},{sku},{aisle},{bay},{qty}"),
}


def export_of(system):
    header, row = EXPORTS[system]
    rows = [
        row.format(
            order=order,
            first=order * (n != 2),
            area="WH/Stock" * (n != 2),
            sku=sku,
            qty=quantity,
            n=n,
            bin=code,
            aisle=code[0],
            bay=code[2:],
        )
        for n, (order, sku, code, quantity) in enumerate(LINES, 1)
    ]
    return "\n".join([header, *rows])


def read(result):
    [warehouse] = result.problem.warehouses
    x = {each.id: each.position.x for each in warehouse.locations}
    return [
        (order.id, line.sku, "ABC"[round(x[line.location_id] / 3)], line.quantity)
        for order in result.problem.orders
        for line in order.lines
    ]


EXPECTED = [(order, sku, code[0], quantity) for order, sku, code, quantity in LINES]


@pytest.mark.parametrize("system", EXPORTS)
def test_a_draft_reads_the_lines(system):
    site = pickwave.draft_site(named(export_of(system), "orders"))
    assert "TODO" not in site
    assert tomllib.loads(site)["warehouses"][0]["bays_per_aisle"] == 7
    assert read(imported(export_of(system), site)) == EXPECTED


@pytest.mark.parametrize(
    ("system", "pattern"),
    [
        ("odoo move lines", "WH/Stock/{aisle}-{bay}"),
        ("erpnext delivery note", "{aisle}-{bay} - AC"),
        *((system, "{aisle}-{bay}") for system in ("shopify", "sap wm", "sap ewm", "openboxes")),
    ],
)
def test_the_import_needs_no_mapping_and_says_what_it_took(system, pattern):
    result = imported(export_of(system), site_text().replace("{aisle}-{bay}", pattern))
    assert read(result) == EXPECTED
    assert any("taken as the" in warning for warning in result.warnings)


def test_a_delivery_date_is_the_due_time():
    result = imported("Order,Lineitem sku,Bin,Delivery Date\n1,MUG,A-1,2026-03-15 12:00Z")
    [order] = result.problem.orders
    assert order.due_time.ToDatetime(UTC) == datetime(2026, 3, 15, 12, tzinfo=UTC)
    assert order.lines[0].sku == "MUG"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Name,Reference,ID,From,Source Storage Bin", ["a,b,c,B-2,B-3", "d,e,f,B-4,B-5"]),
        ("Delivery Date", ["next week", ""]),
        ("Delivery Date", ["03/04/2026", "03/04/2026"]),
        ("Delivery Date", ["2026-03-17", "2026-03-18"]),
        ("Delivery Date,Delivery Date", ["2026-03-17,2026-03-18", ","]),
        ("Ship Date,Plant,Location Code,Net Weight", ["2026-03-17,1,A-3,2", "2026-03-17,2,A-4,2"]),
        ("Demand", ["0", "3"]),
        ("Product Name,Stock Qty,Reserved", ["Mug,40,7", "Pan,12,3"]),
        ("Lineitem sku", ["8.71E+12", "MUG"]),
    ],
)
@pytest.mark.parametrize("skip", [False, True])
def test_other_systems_headers_never_unsettle_a_whole_export(header, cells, skip):
    export = f"Order,Bin,{header}\n1,A-1,{cells[0]}\n1,A-2,{cells[1]}"
    result = imported(export, skip_invalid_orders=skip)
    assert result.problem == imported("Order,Bin\n1,A-1\n1,A-2").problem


def test_a_title_is_not_taken_for_the_header():
    [line] = lines_of(imported("Reference,Wave,From,Monday\nOrder,Bin\n1,A-1"))
    assert line.location_id == "A-1"


def test_a_sheet_of_notes_is_no_rival():
    book = openpyxl.Workbook()
    for sheet, rows in (
        (book.active, [("Name", "From"), ("Pallets", "March")]),
        (book.create_sheet(), [("Order", "Bin"), ("1", "A-1")]),
    ):
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    assert [line.location_id for line in lines_of(imported(file.getvalue()))] == ["A-1"]


@pytest.mark.parametrize("other", ["", "DOCK", "B-2"])
def test_a_storage_location_that_holds_the_bins_stays_the_location(other):
    result = imported(f"Order,Storage Location,Source Storage Bin\n1,A-1,{other}\n1,A-2,{other}")
    assert [line.location_id for line in lines_of(result)] == ["A-1", "A-2"]


def test_a_named_stock_area_is_kept_with_a_warning():
    site = site_text('[columns]\nlocation = "Storage Location"')
    result = imported("Order,Storage Location,VLPLA\n1,A-1,B-1\n1,A-1,B-2", site)
    assert {line.location_id for line in lines_of(result)} == {"A-1"}
    assert any('columns.location = "VLPLA"' in warning for warning in result.warnings)


def test_real_warehouses_are_not_taken_for_bins():
    export = "Order,Warehouse,Spot\n1,WH1,A-1\n2,WH2,A-2"
    assert "no header is recognised as the location" in faults(export)[0]
    site = tomllib.loads(pickwave.draft_site(named(export, "orders")))
    assert [each["id"] for each in site["warehouses"]] == ["WH1", "WH2"]
