"""Columns of an export, carried through to the pick lists."""

import csv
import io

import openpyxl
import pytest

import pickwave
from tests.support.exports import faults, imported, lines_of, site_text

EXPORT = """Order,SKU,Description,Lot,Pack,Bin,Qty
S1,BOLT,"=Bolt, M8",L221,Box,A-5,1
S1,NUT,Nut M8,007,Each,A-5,2
S1,BOLT,"=Bolt, M8",L305,Box,A-5,1
S2,NUT,Nut M8,,Each,A-5,4
S2,BOLT,"=Bolt, M8",L221,Box,A-5,3
"""
COLUMNS = 'pick_lists.columns = ["description", "Lot"]'


@pytest.fixture(scope="module")
def evaluation(server):
    """Made without attributes, and with the picks in the order of the lines."""
    problem = imported(EXPORT).problem
    batch = {"id": "B", "order_ids": ["S1", "S2"], "tours": [{"picker_id": problem.pickers[0].id}]}
    result = pickwave.evaluate(problem, pickwave.Plan(batches=[batch]), server=server.address)
    result.plan.batches[0].tours[0].stops[0].picks.sort(key=lambda pick: pick.order_id)
    return result


def problem_with(columns):
    return imported(EXPORT, site_text(columns)).problem


def test_an_items_rows_stand_together_with_their_columns(evaluation, tmp_path):
    pickwave.write_problem(problem_with(COLUMNS), stored := tmp_path / "problem.json")
    pickwave.write_pick_lists(pickwave.read_problem(stored), evaluation, path := tmp_path / "p.csv")
    rows = csv.DictReader(io.StringIO(path.read_text()))
    assert rows.fieldnames[15:18] == ["loading_start_time", "description", "Lot"]
    assert [(r["order_id"], r["quantity"], r["description"], r["Lot"]) for r in rows] == [
        ("S1", "1", "'=Bolt, M8", "L221"),
        ("S2", "3", "'=Bolt, M8", "L221"),
        ("S1", "1", "'=Bolt, M8", "L305"),
        ("S1", "2", "Nut M8", "007"),
        ("S2", "4", "Nut M8", ""),
    ]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_names_stay_text_and_do_not_disturb_reading_back(evaluation, tmp_path, kind):
    names = '{ "=1+1" = "Description", order_id = "Lot", Trip = "Pack" }'
    path, plain = tmp_path / f"picks.{kind}", tmp_path / "plain.csv"
    pickwave.write_pick_lists(problem_with(f"pick_lists.columns = {names}"), evaluation, path)
    if kind == "csv":
        assert ",'=1+1,line order_id,line Trip," in path.read_text().splitlines()[0]
    else:
        sheet = openpyxl.load_workbook(path).active
        cells = [(sheet[at].value, sheet[at].data_type) for at in ("Q1", "Q2", "R5")]
        assert cells == [("=1+1", "s"), ("=Bolt, M8", "s"), ("007", "s")]
    pickwave.write_pick_lists(problem_with(COLUMNS), evaluation, plain)
    plan = pickwave.read_plan(path, time_zone="Europe/Paris")
    assert plan == pickwave.read_plan(plain)
    assert plan.batches[0].order_ids == ["S1", "S2"]


def test_attributes_are_not_put_beside_another_item(evaluation, tmp_path):
    problem = problem_with(COLUMNS)
    problem.orders[0].lines[1].sku = "WASHER"
    with pytest.raises(pickwave.InvalidInputError, match="no line for its pick of 'NUT'"):
        pickwave.write_pick_lists(problem, evaluation, tmp_path / "picks.csv")


def test_a_carried_column_is_not_listed_as_unread():
    assert {"Description", "Lot"} <= set(imported(EXPORT).unread_columns)
    assert not {"Description", "Lot"} & set(imported(EXPORT, site_text(COLUMNS)).unread_columns)


def test_a_column_that_the_export_lacks_is_a_fault():
    [fault] = faults(EXPORT, site_text('pick_lists.columns = ["Lot", "Colour"]'))
    assert 'pick_lists.columns names "Colour", but the headers are "Order"' in fault


def test_a_guessed_code_page_is_told_of_when_a_carried_column_rests_on_it():
    export = "Order;Bin;Text\n1;A-1;Schraube für Türen\n".encode("cp1252")
    result = imported(export, site_text('pick_lists.columns = "Text"'))
    assert lines_of(result)[0].attributes[0].value == "Schraube für Türen"
    assert any("export.encoding" in warning for warning in result.warnings)
