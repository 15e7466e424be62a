"""Weights, volumes and quantities, in the units and at the level that the export means."""

import pytest

import pickwave
from tests.support.exports import faults, imported, lines_of, named, site_text

LIMIT = "capacity.weight_kg = 9"


def weights(result):
    return [line.weight_kg for line in lines_of(result)]


def table(header, *rows):
    """Each row is an order, an item, a quantity and the cells under `header`."""
    return f"Bin,Order,SKU,Qty,{header}\n" + "\n".join(f"A-1,{row}" for row in rows)


@pytest.mark.parametrize("header", ["Weight Unit", "WUn", "Weight UOM", "Unit", "UoM", "Wt. unit"])
def test_a_weights_unit_in_a_column_of_its_own(header):
    rows = ("1,a,2,1.5,KG", "1,b,9,600,G", "2,c,5,40,lb(s)", "3,d,1,0.2,TO", "4,e,1,3 oz,KG")
    result = imported(table(f"Weight,{header}", *rows))
    assert weights(result) == pytest.approx([1.5, 0.6, 18.1436948, 200, 0.08504857])
    assert (result.columns["weight_unit"], result.warnings) == ((header,), ())


@pytest.mark.parametrize("unit", ["Unit", "UoM"])
def test_units_under_one_header_belong_to_the_numbers_before_them(unit):
    header = f"{unit},Unit Weight,{unit},Volume,{unit}"
    result = imported(table(header, "1,a,2,PC,250,G,3,L", "2,b,1,EA,2,KG,500,CCM"))
    assert [(x.weight_kg, x.volume_m3) for x in lines_of(result)] == [(0.5, 0.003), (2, 0.0005)]
    assert result.warnings == ()


def test_two_weights_may_each_have_their_own_unit():
    result = imported(table("Unit Weight,Unit,Weight,Unit", "1,a,4,250,G,1,KG", "2,b,2,50,G,,KG"))
    assert (weights(result), result.warnings) == ([1, 0.1], ())


def test_a_unit_is_never_made_up():
    [fault] = faults(table("Weight,Weight Unit", "1,a,1,2,TON"), site_text() + LIMIT)
    assert fault.startswith('orders, row 2, column F ("Weight Unit"): "TON" is not a known unit')
    assert "an empty unit" in imported(table("Weight,Weight Unit", "1,a,1,2,")).warnings[0]
    stated = imported(table("Weight (g),Weight Unit", "1,a,1,500,lb"))
    assert weights(stated) == [0.5]
    assert "as the header says" in stated.warnings[0]
    assert weights(imported(table("Weight,Zone", "1,a,1,2,G"))) == [2]


def test_an_assumed_unit_is_said_where_a_capacity_depends_on_it():
    export = table("Weight", "1,a,1,2")
    assert "read as kg; confirm" in imported(export, site_text() + LIMIT).warnings[0]
    assert imported(export, site_text('export.weight_unit = "kg"') + LIMIT).warnings == ()


def test_a_quantity_in_packs_is_said_and_can_be_converted():
    export = table("UoM,Unit Weight", "1,a,2,Box,0.5", "2,b,3,Units,1")
    [warning] = imported(export).warnings
    assert 'row 2, column E ("UoM"): a quantity in "Box" counts as that many units' in warning
    result = imported(export, site_text("export.pack_sizes = { box = 12 }"))
    assert [(x.quantity, x.weight_kg) for x in lines_of(result)] == [(24, 12), (3, 3)]
    assert result.warnings == ()


def test_goods_sold_by_weight_weigh_their_quantity():
    assert weights(imported(table("UoM,Weight", "1,a,500,G,", "2,b,2,KG,2.5"))) == [0.5, 2.5]


@pytest.mark.parametrize("site", ["", 'columns.weight = "Total Weight"'])
@pytest.mark.parametrize("repeat", ["6", ""])
def test_an_orders_total_yields_to_the_units_that_add_up_to_it(repeat, site):
    rows = ("1,a,2,0.5,6", f"1,b,1,5,{repeat}", "2,a,4,0.5,2")
    result = imported(table("Item Weight,Total Weight", *rows), site_text(site))
    assert weights(result) == [1, 5, 2]
    [warning] = result.warnings
    assert "read as the order's total" in warning


@pytest.mark.parametrize("header", ["Total Weight", "Order Weight", "Total Volume", "Order Volume"])
def test_an_orders_total_alone_is_shared_by_quantity(header):
    result = imported(table(header, "1,a,1,8", "1,b,3,8", "2,c,1,5"))
    assert [x.weight_kg + x.volume_m3 for x in lines_of(result)] == [2, 6, 5]


def test_a_plain_weight_is_the_orders_only_on_good_evidence():
    rows = [f"{n},{sku}{n},1,{2 * n}" for n in (1, 2, 3) for sku in "ab"]
    assert weights(imported(table("Weight", *rows))) == [1, 1, 2, 2, 3, 3]
    for result in (
        imported(table("Weight", *rows[:2])),
        imported(table("Weight", *rows), site_text('columns.weight = "Weight"')),
    ):
        assert weights(result)[:2] == [2, 2]
        assert "if it is the order's total" in result.warnings[0]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Weight Per Unit,Total Weight", ("1,a,2,2,4", "1,b,1,4,4", "2,a,3,2,6")),
        ("Note,Total Weight", ("1,a,2,,4", "1,b,1,,4", "2,a,3,,6")),
    ],
)
def test_lines_that_happen_to_weigh_the_same_keep_their_weights(header, rows):
    result = imported(table(header, *rows))
    assert (weights(result), result.warnings) == ([4, 4, 6], ())


def test_a_weight_that_ignores_the_quantity_is_that_of_a_unit():
    result = imported(table("Gross Weight", "1,a,2,1.5", "1,b,1,4", "2,a,10,1.5"))
    assert weights(result) == [3, 4, 15]
    assert "read as the weight of one unit" in result.warnings[0]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("Item Weight", ("1,a,2,3", "2,a,4,6"), "grows with its quantity"),
        ("Item Weight,Weight", ("1,a,2,3,6", "2,b,4,1,9"), "row 3: column F"),
        ("Weight,Order Weight", ("1,a,2,3,20", "1,b,4,1,20"), 'lines of "1" add up to another'),
    ],
)
def test_weights_that_contradict_each_other_are_said(header, rows, cause):
    [warning] = imported(table(header, *rows)).warnings
    assert cause in warning


@pytest.mark.parametrize(
    ("export", "expected"),
    [
        (table("Total Weight", "1,a,1,8", "1,b,3,8"), [2, 6]),
        (table("Gross Weight", "1,a,2,1.5", "2,a,10,1.5"), [3, 15]),
        (table("Weight,WUn,Net,WUn", "1,a,2,500,G,400,G"), [0.5]),
    ],
)
def test_a_drafted_site_file_keeps_these_readings(export, expected):
    assert weights(imported(export, pickwave.draft_site(named(export, "orders")))) == expected


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [("Weight,Weight Unit", "2,TON", "not a known unit"), ("Order Weight", "n/a", "not a number")],
)
def test_a_load_that_no_capacity_needs_refuses_nothing(header, cells, cause):
    export = table(header, f"1,a,1,{cells}", f"1,b,1,{cells}")
    result = imported(export)
    assert weights(result) == [0, 0]
    assert cause in result.warnings[0]
    assert cause in faults(export, site_text() + LIMIT)[0]


def test_a_faulty_total_is_one_fault():
    export = table("Order Weight", "1,a,1,n/a", "1,b,1,n/a")
    assert len(faults(export, site_text() + LIMIT)) == 1


@pytest.mark.parametrize(
    ("role", "other", "rows", "expected"),
    [
        ("weight", "order_weight", ("1,a,1,5", "1,b,2,5"), [5, 5]),
        ("weight", "unit_weight", ("1,a,1,5", "2,a,2,5"), [5, 5]),
        ("unit_weight", "weight", ("1,a,2,3", "2,a,4,6"), [6, 24]),
    ],
)
def test_each_doubt_about_a_named_column_can_be_settled(role, other, rows, expected):
    export, site = table("Mass", *rows), f'columns.{role} = "Mass"\n'
    [warning] = imported(export, site_text(site)).warnings
    mend = f"columns.{other} = false"
    assert warning.endswith(mend)
    result = imported(export, site_text(site + mend))
    assert (weights(result), result.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Quantity,Qty. (Base),Unit of Measure Code", "2,24,BOX"),
        ("Qty. (Base),Quantity,Unit of Measure Code", "24,2,BOX"),
        ("Qty. (Base),Unit of Measure Code", "24,BOX"),
    ],
)
def test_packs_are_converted_once_beside_a_base_quantity(header, cells):
    result = imported(f"Order,Bin,{header}\n1,A-1,{cells}", site_text("export.pack_sizes.BOX = 12"))
    assert ([line.quantity for line in lines_of(result)], result.warnings) == ([24], ())


def test_the_pick_lists_unit_follows_a_converted_quantity():
    site = site_text('export.pack_sizes = { Box = 12, Roll = 1 }\npick_lists.columns = ["UoM"]')
    lines = lines_of(imported(table("UoM", "1,a,2,Box", "1,b,3,Roll"), site))
    assert [(x.quantity, x.attributes[0].value) for x in lines] == [
        (24, "pcs (2 Box)"),
        (3, "Roll"),
    ]


def test_a_packs_unit_on_the_pick_lists_beside_a_base_quantity_is_said():
    export = "Order,Bin,Qty. (Base),UoM\n1,A-1,24,BOX"
    [warning] = imported(export, site_text('pick_lists.columns = ["UoM"]')).warnings
    assert 'show "UoM", which is not the unit of column C' in warning
