"""A job's report, pick lists and manifests."""

import csv
import io
import re
from urllib.parse import quote

import openpyxl
import pytest

import pickwave
from pickwave.generator import generate_problem
from pickwave.v1.job_service_pb2 import SubmitJobRequest


def rows(reply):
    assert reply.headers.get_content_type() == "text/csv", reply.body
    return list(csv.DictReader(io.StringIO(reply.body.decode("utf-8-sig"))))


@pytest.mark.parametrize(
    ("name", "file", "write"),
    [
        ("report", "plan.html", pickwave.write_report),
        ("pick-lists", "picks.csv", pickwave.write_pick_lists),
        ("manifests", "loads.csv", pickwave.write_manifests),
    ],
)
def test_a_document_is_what_the_sdk_writes(wms, done, tmp_path, name, file, write):
    write(generate_problem("tiny", 3), done.solution, tmp_path / file)
    assert wms.get(f"/v1/jobs/{done.id}/{name}").body == (tmp_path / file).read_bytes()


def test_users_text_stays_text(wms, finish):
    problem = generate_problem("tiny", 2)
    problem.orders[0].id, problem.orders[1].id = "=1+1", "</head><script>alert(1)</script>"
    path = "/v1/jobs/" + quote(finish('Köln/"7"', problem).id, safe="")

    report = wms.get(f"{path}/report")
    assert b"<script>alert" not in report.body
    assert re.search(r"script-src ('sha256-[^']+' ?)+;", report.headers["content-security-policy"])
    lists = wms.get(f"{path}/pick-lists")
    assert "'=1+1" in {row["order_id"] for row in rows(lists)}
    assert lists.headers["content-disposition"] == 'attachment; filename="pick-lists-K_ln_7_.csv"'
    sheet = openpyxl.load_workbook(
        io.BytesIO(wms.get(f"{path}/pick-lists?format=xlsx").body)
    ).active
    assert {cell.data_type for row in sheet.rows for cell in row if cell.value == "=1+1"} == {"s"}


def test_a_replan_has_its_report_and_the_lists_to_print_again(wms, done, finish):
    problem = generate_problem("tiny", 3)
    rush = problem.orders.add()
    rush.CopyFrom(problem.orders[0])
    rush.id = "rush"
    problem.batching.ClearField("max_batches")
    problem.replanning.previous_plan.CopyFrom(done.solution.plan)
    problem.replanning.pinned_batch_ids.extend(batch.id for batch in done.solution.plan.batches)
    path = f"/v1/jobs/{finish('again', problem).id}"

    assert len({row["order_id"] for row in rows(wms.get(f"{path}/pick-lists"))}) == 4
    changed = rows(wms.get(f"{path}/pick-lists?only_changed=true"))
    assert {row["order_id"] for row in changed} == {"rush"}
    assert b'id="only-changed"' in wms.get(f"{path}/report").body


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("format=pdf", "csv, xlsx"),
        ("only-changed=true", '"only_changed"?'),
        ("only_changed=", "true"),
    ],
)
def test_a_faulty_choice_is_refused(wms, done, query, words):
    assert words in wms.get(f"/v1/jobs/{done.id}/pick-lists?{query}").violations[0]["description"]


def test_a_queued_job_has_no_documents(wms, running):
    job_id = wms.post("/v1/jobs", SubmitJobRequest(problem=generate_problem("tiny", 2))).json["id"]
    assert wms.get(f"/v1/jobs/{job_id}/report").refusal == (400, "JOB_HAS_NO_PLAN")
    assert wms.post(f"/v1/jobs/{job_id}/cancel").json["state"] == "JOB_STATE_CANCELLED"
