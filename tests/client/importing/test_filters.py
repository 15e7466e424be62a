"""A filter takes or leaves a whole order by the order's columns, and a line by the line's."""

import pytest

from tests.support.exports import faults, imported, site_text

KEEP = 'keep_rows = { Status = "Ready" }'
DROP = 'drop_rows = { Status = "Cancelled" }'
HEADER = "Order,Status,SKU,Bin,Qty\n"
NAMED_ONCE = "1,Ready,a,A-1,1\n,,b,A-2,1\n,,c,A-3,1\n2,Cancelled,d,A-1,1\n,,e,A-2,1"
FORMS = {
    "always named": "1,Ready,a,A-1,1\n1,,b,A-2,1\n1,,c,A-3,1\n2,Cancelled,d,A-1,1\n2,,e,A-2,1",
    "named once": NAMED_ONCE,
    "sorted by bin": "2,,e,A-1,1\n1,,a,A-1,1\n1,Ready,b,A-2,1\n2,Cancelled,d,A-3,1\n1,,c,A-4,1",
    "named again": "1,Ready,a,A-1,1\n,,b,A-2,1\n2,Cancelled,d,A-1,1\n,,e,A-2,1\n1,Ready,c,A-3,1",
    "under headings": "1,Ready,,,\n,,a,A-1,1\n,,b,A-2,1\n,,c,A-3,1\n2,Cancelled,,,\n,,d,A-1,1",
}


def filtered(export, *settings):
    return imported(export, site_text("\n".join(["[export]", *settings])))


def items(result):
    return {order.id: "".join(x.sku for x in order.lines) for order in result.problem.orders}


@pytest.mark.parametrize("rule", [KEEP, DROP])
@pytest.mark.parametrize("form", FORMS)
def test_a_status_stated_once_holds_for_the_whole_order(form, rule):
    assert items(filtered(HEADER + FORMS[form], "fill_down = true", rule)) == {"1": "abc"}


@pytest.mark.parametrize("rule", [KEEP, DROP])
def test_without_fill_down_a_filter_hides_no_line(rule):
    assert items(filtered(HEADER + FORMS["always named"], rule)) == {"1": "abc"}
    [fault] = faults(HEADER + NAMED_ONCE, site_text(f"export.{rule}"))
    assert fault.startswith("orders, row 3")
    assert fault.endswith("fill_down = true (also in row 4)")


@pytest.mark.parametrize(
    ("header", "statuses", "kept"),
    [
        ("Status", ("Cancelled", "Ready", "Ready"), "bc"),
        ("Status", ("", "Cancelled", ""), "ac"),
        ("Line Status", ("Cancelled", "", ""), "bc"),
    ],
)
def test_a_lines_status_leaves_out_the_line_and_says_so(header, statuses, kept):
    rows = "".join(f"1,{status},{sku},A-1,1\n" for status, sku in zip(statuses, "abc", strict=True))
    export = f"Order,{header},SKU,Bin,Qty\n{rows}2,,d,A-1,1"
    result = filtered(export, f'drop_rows = {{ "{header}" = "Cancelled" }}')
    assert items(result) == {"1": kept, "2": "d"}
    assert 'keeps only a part of order "1"' in result.warnings[0]


def test_a_mark_on_some_first_rows_is_taken_as_the_orders_until_the_site_file_decides():
    export = "Order,Cancelled at,SKU,Bin,Qty\n1,,a,A-1,1\n2,2026-03-15,b,A-1,1\n2,,c,A-2,1"
    rule, scope = 'keep_rows = { "Cancelled at" = "" }', 'filter_scope."Cancelled at" = '
    assert items(filtered(export, rule)) == {"1": "a"}
    assert "row 4: an empty" in filtered(export, rule).warnings[0]
    assert len(filtered(export, rule, scope + '"order"').warnings) == 1
    assert items(filtered(export, rule, scope + '"line"')) == {"1": "a", "2": "c"}


def test_an_orders_values_outlive_the_row_that_states_them():
    export = """Order,Status,Due,Totes,Type,SKU,Bin,Qty
1,Ready,09:00,2,service,a,,1
,,,,goods,b,A-1,1
2,Cancelled,10:00,1,service,c,,1
,,,,goods,d,A-1,1"""
    result = filtered(export, "fill_down = true", 'keep_rows = { Type = "goods" }', DROP)
    assert items(result) == {"1": "b"}
    [order] = result.problem.orders
    assert (order.due_time.ToJsonString(), order.totes) == ("2026-03-16T08:00:00Z", 2)


def test_an_empty_cell_of_a_lines_own_column_stays_empty():
    export = HEADER + "1,Ready,a,A-1,1\n1,,b,,1\nPrinted by the night shift,,,,7"
    assert items(filtered(export, 'drop_rows = { Bin = "" }')) == {"1": "a"}


PICK_LISTS = """ID,Status,Due,Sales Order (Items),Bin (Items),Qty (Items),UOM (Items)
P-1,Open,14:00,SO-1,A-1,2,Box
,,,SO-2,A-2,1,Nos
P-2,Cancelled,15:00,SO-3,A-3,1,Nos
,,,SO-4,A-4,1,Nos
"""


@pytest.mark.parametrize("rule", ['drop_rows.Status = "Cancelled"', 'keep_rows.Status = "Open"'])
def test_a_documents_fields_hold_for_all_of_its_orders(rule):
    site = site_text(f"export.{rule}\nexport.pack_sizes.Box = 12")
    orders = imported(PICK_LISTS, site).problem.orders
    assert [(order.id, order.lines[0].quantity) for order in orders] == [("SO-1", 24), ("SO-2", 1)]
    assert {order.due_time.ToJsonString() for order in orders} == {"2026-03-16T13:00:00Z"}


@pytest.mark.parametrize(
    ("header", "cell"),
    [("docstatus", "2"), ("Overall picking status", "C"), ("Status", "Fully picked")],
)
def test_a_systems_code_for_nothing_to_pick_is_said(header, cell):
    result = imported(f"Order,Stor. Bin,{header}\n1,A-1,{cell}")
    assert "planned all the same" in str(result.warnings)
