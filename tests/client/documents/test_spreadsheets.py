"""Pick lists and manifests as CSV and XLSX, and pick lists read back as a plan."""

import asyncio
import csv
import io
from datetime import datetime

import openpyxl
import pytest

import pickwave
from pickwave.generator import generate_problem


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_a_row_a_pick_in_walking_order_and_no_formula(small_wave, tmp_path):
    pickwave.write_pick_lists(*small_wave, path := tmp_path / "picks.CSV")
    rows = csv_rows(path)
    assert [(r["batch_id"], r["stop"], r["order_id"], r["tote"], r["trip"]) for r in rows] == [
        ("one", "1", "0042", "3", "1"),
        ("one", "2", "'=1+1", "1", "1"),
        ("two", "1", "#N/A", "1", "2"),
    ]
    assert rows[1]["arrival_time"] == "2026-07-15T07:30:20+02:00"
    assert (rows[0]["sku"], rows[0]["quantity"], rows[0]["truck_id"]) == ("007", "2.5", "'@SUM(1)")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")


def test_xlsx_keeps_ids_as_text_and_gives_local_times(small_wave, tmp_path):
    pickwave.write_pick_lists(*small_wave, path := tmp_path / "picks.xlsx")
    header, *rows = openpyxl.load_workbook(path).active.rows
    column = {name.value: [row[at] for row in rows] for at, name in enumerate(header)}
    assert [(cell.value, cell.data_type) for cell in column["order_id"]] == [
        (order_id, "s") for order_id in ("0042", "=1+1", "#N/A")
    ]
    assert column["quantity"][0].value == 2.5
    assert column["arrival_time"][1].value == datetime(2026, 7, 15, 7, 30, 20)
    assert column["destination_id"][0].value == "Köln_x001B_[2J"


def test_manifests_have_a_row_an_order(small_wave, tmp_path):
    pickwave.write_manifests(*small_wave, path := tmp_path / "loads.csv")
    assert [(r["trip"], r["totes"], r["weight_kg"], r["late_s"]) for r in csv_rows(path)] == [
        ("1", "2", "4", "700"),
        ("1", "1", "4", "30"),
        ("2", "1", "4", "940"),
    ]


@pytest.mark.parametrize("name", ["picks.csv", "picks.xlsx"])
def test_pick_lists_read_back_as_the_same_plan(server, tmp_path, name):
    problem = generate_problem("wave", 30)
    problem.time_zone = "Asia/Kolkata"
    problem.orders[0].id, problem.orders[1].id = "=1+1", "'-x"
    with pickwave.Client(server.address) as client:
        solution = client.solve(
            problem, goal="fastest", threads=1, iteration_limit=1, method="search"
        )
        pickwave.write_pick_lists(problem, solution, tmp_path / name)
        plan = pickwave.read_plan(tmp_path / name, time_zone=problem.time_zone)
        found = client.evaluate(problem, plan, reschedule=True)
    assert not found.violations
    assert found.plan.metrics.time_score_s == pytest.approx(solution.plan.metrics.time_score_s)
    assert found.plan.metrics.total_cost == pytest.approx(solution.plan.metrics.total_cost)


@pytest.mark.parametrize("call", ["write_report", "write_pick_lists", "write_manifests"])
def test_asyncio_writes_the_same_file(small_wave, tmp_path, call):
    getattr(pickwave, call)(*small_wave, blocking := tmp_path / "blocking.csv")
    asyncio.run(getattr(pickwave, f"{call}_async")(*small_wave, awaited := tmp_path / "async.csv"))
    assert awaited.read_bytes() == blocking.read_bytes()


def test_pick_lists_of_another_system_need_three_columns():
    saved = "Today\n\nBatch ID;Order ID;Picker ID\n7;001;Ann\n7;002;Ann\n".encode("utf-16")
    batch = {"id": "7", "order_ids": ["001", "002"], "tours": [{"picker_id": "Ann"}]}
    assert pickwave.read_plan(io.BytesIO(saved)) == pickwave.Plan(batches=[batch])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("batch_id,order_id\n1,2\n", "need picker_id"),
        ("batch_id,order_id,picker_id\n1,,P\n", "row 2, column B.*empty"),
        ("batch_id,order_id,picker_id,tour_start_time\n1,A,P,03/04/2026\n", "not a clear time"),
        ('{"orders": []}', "it is a problem"),
        ('{"termination": {}}', "holds no plan"),
        ('{"batches": [{"orders": []}]}', "order_ids"),
        ("", "empty"),
    ],
)
def test_a_file_without_a_plan_says_what_it_lacks(text, message):
    with pytest.raises(pickwave.InvalidInputError, match=message):
        pickwave.read_plan(io.StringIO(text))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda problem: problem.orders.pop(0), "is not in the problem"),
        (lambda problem: problem.orders.add(id="new"), "'new' is not in the plan"),
        (lambda problem: setattr(problem.orders[0].lines[0], "location_id", "C"), "differ from"),
        (lambda problem: problem.orders[0].lines.append(problem.orders[0].lines[0]), "differ from"),
        (lambda problem: setattr(problem, "time_zone", "../Berlin"), "not a time zone"),
    ],
)
def test_another_problem_is_refused_and_nothing_is_written(small_wave, tmp_path, spoil, message):
    problem = pickwave.Problem.FromString(small_wave[0].SerializeToString())
    spoil(problem)
    with pytest.raises(pickwave.InvalidInputError, match=message):
        pickwave.write_manifests(problem, small_wave[1], tmp_path / "loads.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("write", [pickwave.write_pick_lists, pickwave.write_manifests])
def test_missed_and_deferred_orders_are_listed_and_marked(short_day, tmp_path, write):
    write(*short_day, path := tmp_path / "rows.csv")
    columns = ("order_id", "batch_id", "plan_status", "missed_as", "deferral_reason")
    assert [tuple(row[name] for name in columns) for row in csv_rows(path)] == [
        ("first", "B001", "PLANNED", "", ""),
        ("tight", "B002", "PLANNED", "", ""),
        ("early", "B003", "PLANNED", "UNAVOIDABLE", ""),
        ("rival", "B004", "PLANNED", "GIVEN_UP", ""),
        ("'=night", "", "DEFERRED", "UNAVOIDABLE", "RELEASED_TOO_LATE"),
        ("<i>tomorrow", "", "DEFERRED", "", "RELEASED_TOO_LATE"),
    ]


@pytest.mark.parametrize("name", ["picks.csv", "picks.xlsx"])
@pytest.mark.parametrize("case", ["short_day", "split_wave"])
def test_deferred_orders_and_parts_are_read_back(server, request, tmp_path, case, name):
    problem, solution = request.getfixturevalue(case)
    pickwave.write_pick_lists(problem, solution, tmp_path / name)
    plan = pickwave.read_plan(tmp_path / name, time_zone=problem.time_zone)
    found = pickwave.evaluate(problem, plan, server=server.address, reschedule=True)
    assert not found.violations
    assert found.plan.batches == solution.plan.batches
    assert found.plan.deferred_orders == solution.plan.deferred_orders


def test_a_deferred_row_that_is_given_a_batch_and_a_picker_is_planned():
    text = "batch_id,order_id,picker_id,plan_status\n7,A,Ann,DEFERRED\n,B,,deferred\n"
    plan = pickwave.read_plan(io.StringIO(text))
    assert (plan.batches[0].order_ids, plan.deferred_orders[0].order_id) == (["A"], "B")
    with pytest.raises(pickwave.InvalidInputError, match=r"row 3, column A.*empty"):
        pickwave.read_plan(io.StringIO(text.replace(",B,,", ",B,Ann,")))


def test_the_parts_of_a_split_order_keep_its_id_and_add_up_to_it(split_wave, tmp_path):
    pickwave.write_pick_lists(*split_wave, picks := tmp_path / "picks.csv")
    pickwave.write_manifests(*split_wave, loads := tmp_path / "loads.csv")
    assert {(row["order_id"], row["Lot"]) for row in csv_rows(picks)} == {("early", "L7")}
    assert len({row["order_part_id"] for row in csv_rows(picks)}) == 3
    assert sum(float(row["quantity"]) for row in csv_rows(picks)) == 10
    assert sum(float(row["weight_kg"]) for row in csv_rows(loads)) == 5
    problem = pickwave.Problem.FromString(split_wave[0].SerializeToString())
    problem.orders[0].lines[0].quantity = 11
    with pytest.raises(pickwave.InvalidInputError, match="is not in the problem"):
        pickwave.write_pick_lists(problem, split_wave[1], picks)
