"""A printed list's other rows are left out with a warning, and a line never is."""

import pytest

from tests.support.exports import faults, imported, site_text

HEADER = "Order,SKU,Bin,Qty\n"
FOUR, FIVE = "SO-4,a,A-1,2\nSO-4,b,A-2,3\n", "SO-5,c,A-3,4\n"
ORDERS = {"SO-4": [("a", 2), ("b", 3)], "SO-5": [("c", 4)]}
FILL_DOWN = site_text("export.fill_down = true")


def picks(result):
    return {o.id: [(x.sku, x.quantity) for x in o.lines] for o in result.problem.orders}


@pytest.mark.parametrize("site", [None, FILL_DOWN], ids=["plain", "fill_down"])
@pytest.mark.parametrize(
    ("row", "kind"),
    [
        *[(row, "a ruled line") for row in ("-----", "==,==,==,==", "-,-,-,-,-,-", "─────")],
        *[(row, "a total") for row in ("Total SO-4,,,5", "SO-4 Total,,,5", "SO-4,Subtotal:,,5")],
        *[(row, "a total") for row in ("*,,,5", "**,,,5", "* SO-4,,,5", "SO-4,,,5", ",,,5")],
        *[(row, "a total") for row in (",,Total,5", ",,A-2 Total,3", "Carried forward,,,5")],
        *[(row, "a total") for row in ("SO-4,,Subtotal,5", "Total for order SO-4,,,5")],
        *[(row, "a page header") for row in ("Page 1 of 2", ",,,Seite 2", "Acme,,Page 2/3")],
        *[(row, "a page header") for row in ("Printed on 16.03.2026 06:00", "(2 rows)")],
        ("*** End of report ***", "a page header"),
        *[(row, "a group row") for row in ("SO-5 (1)", "SO-5 (1),,,4", "Order: SO-5", "SO-5")],
        ("Ready (1)", "a group row"),
        ("Acme Ltd - for internal use", "a note"),
    ],
)
def test_other_rows_between_two_orders(row, kind, site):
    result = imported(f"{HEADER}{FOUR}{row}\n{FIVE}", site)
    assert picks(result) == ORDERS
    [warning] = result.warnings
    assert warning.startswith(f"orders, row 4: left out as {kind}")


@pytest.mark.parametrize("bar", "|│")
def test_a_framed_list_of_two_pages(bar):
    top = """16.03.2026  Open picks, north     {}
-----------------------------------
| |Delivery|Material|Bin| Qty|Unit|
|---------------------------------|
"""
    export = f"""{top.format(1)}| |SO-4    |a       |A-1|   2|PC  |
-----------------------------------
\f{top.format(2)}| |SO-4    |b       |A-2|   3|PC  |
|*|SO-4    |        |   |   5|PC  |
| |SO-5    |c       |A-3|   4|PC  |
|**|       |        |   |   9|PC  |
-----------------------------------
"""
    result = imported(export.replace("|", bar))
    assert picks(result) == ORDERS
    assert "orders, row 7: left out as a page header or footer" in result.warnings
    assert "orders, rows 12, 14: left out as a total" in result.warnings


@pytest.mark.parametrize("site", [None, FILL_DOWN], ids=["plain", "fill_down"])
@pytest.mark.parametrize("label", ["{} ({}),,,,09:00", "{},,,,09:00", "Order: {},,,,09:00"])
def test_a_group_row_gives_its_order_and_values_to_the_lines_below(label, site):
    export = f"""Order,SKU,Bin,Qty,Due
{label.format("SO-4", 2)}
,a,A-1,2
Page 2
,b,A-2,3
{label.format("SO-5", 1)}
,c,A-3,4"""
    result = imported(export, site)
    assert picks(result) == ORDERS
    assert {o.due_time.ToJsonString() for o in result.problem.orders} == {"2026-03-16T08:00:00Z"}


@pytest.mark.parametrize(
    "export",
    [
        "SKU,Order,Bin,Qty\nSO-4 (2),,,5\na,SO-4,A-1,2\nb,SO-4,A-2,3\nSO-5 (1),,,4\nc,SO-5,A-3,4",
        "Bin,Order,SKU,Qty\nSO-4 (2),,,5\nA-1,SO-4,a,2\nA-2,SO-4,b,3\nSO-5 (1),,,4\nA-3,SO-5,c,4",
        "Bin,Order,SKU,Qty\nA-1 (2),,,5\nA-1,SO-4,a,2\nA-1,SO-4,b,3\nA-3 (1),,,4\nA-3,SO-5,c,4",
        HEADER + "Ready (3),,,9\n    SO-4 (2),,,5\n" + FOUR + "    SO-5 (1),,,4\n" + FIVE,
    ],
)
def test_a_groups_label_stands_in_the_first_column_whatever_that_is(export):
    assert picks(imported(export, FILL_DOWN)) == ORDERS


@pytest.mark.parametrize(
    "row",
    [
        *("SO-6 (2),a,A-1,1", "Total,a,A-1,1", "SO-6,Total,A-1,1", "*,a,A-1,1", "---,-,A-1,1"),
        *("Page 2,a,A-1,1", "SO-6,Album page 2,A-1,1", ",Mug (1),A-1,1", ",Total,A-1,5"),
    ],
)
def test_a_line_that_looks_like_a_total_or_a_footer_is_read(row):
    result = imported(f"{HEADER}{FOUR}{row}\n{FIVE}", FILL_DOWN)
    assert sum(map(len, picks(result).values())) == 4


@pytest.mark.parametrize(
    "row",
    [
        *("SO-4,d,,5", "SO-4,,,1", "SO-9", "SO-6 (2),d,,1", "SO-4,Total Quartz 5W30,,5"),
        *(",Total Quartz 5W30,,5", "Total Energies,d,,5", "SO-4,Album page 2,,", ",Mug (1),,1"),
        *(",,,4", ",d,,"),
    ],
)
def test_a_line_without_its_location_is_refused_not_lost(row):
    found = faults(f"{HEADER}{FOUR}{row}\n{FIVE}", FILL_DOWN)
    assert any(fault.startswith('orders, row 4, column C ("Bin")') for fault in found)


def test_without_an_item_column_a_sum_may_be_a_line():
    assert faults("Order,Bin,Qty\n1,A-1,1\n1,A-2,1\n1,,2")
    assert faults("Order,Bin,Qty\n1,,2\n1,A-1,1\n1,A-2,1")
    assert len(imported("Order,Bin,Qty\n1,A-1,1\n2,A-2,1\n,,2").problem.orders) == 2


@pytest.mark.parametrize("total", ["'Total',,,4", "SO-1 Count,,,2"])
def test_the_totals_of_erpnext_and_of_a_spreadsheets_count(total):
    result = imported(f"Order,SKU,Bin,Qty\nSO-1,a,A-1,2\nSO-1,b,A-2,2\n{total}")
    assert result.warnings == ("orders, row 4: left out as a total",)


def test_a_total_with_a_row_for_each_unit():
    export = "Order,SKU,Bin,Qty,Unit\nSO-4,a,A-1,2,PC\nSO-4,b,A-2,3,M\n*,,,2,PC\n,,,3,M"
    result = imported(export)
    assert picks(result) == {"SO-4": [("a", 2), ("b", 3)]}
    assert "orders, rows 4-5: left out as a total" in result.warnings
