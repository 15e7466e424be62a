"""Server-sent events, and what a caller's leaving ends."""

from itertools import islice

import pytest

from tests.support.served import eventually


def gauge(served, name):
    return float(served.page("/metrics")[1].partition(f"\n{name} ")[2].split()[0])


def test_a_watch_resumes_after_its_last_event(served, wms, running):
    path = f"/v1/jobs/{running.id}/events"
    with wms.events(path) as events:
        before = list(islice(events, 3))
    eventually(lambda: gauge(served, "pickwave_open_calls") == 0)
    assert wms.get(f"/v1/jobs/{running.id}").json["state"] == "JOB_STATE_RUNNING"
    # As a browser does: the URL is that of its first try.
    with wms.events(f"{path}?resume_token={before[0].id}", last_event_id=before[-1].id) as events:
        wms.post(f"/v1/jobs/{running.id}/cancel", {})
        after = list(events)
    with wms.events(path) as events:
        assert before + after == list(events)
    assert after[-1].data["state"] == "JOB_STATE_CANCELLED"
    assert all(event.id == event.data["resume_token"] for event in after)


def test_a_stream_that_fails_ends_with_an_error_event(wms, running):
    with wms.events(f"/v1/jobs/{running.id}/events") as events:
        next(events)
        wms.call("DELETE", f"/v1/jobs/{running.id}?force=true")
        *_, last = events
    assert (last.kind, last.data["details"][0]["reason"]) == ("error", "UNKNOWN_JOB")


def test_leaving_a_wait_frees_its_call_and_ends_no_job(served, wms, running):
    with wms.sending("GET", f"/v1/jobs/{running.id}/wait", x_request_id="waits"):
        eventually(lambda: gauge(served, "pickwave_open_calls") == 1)
    assert served.logged("call ended", request_id="waits")["code"] == "CANCELLED"
    assert "end_time" not in wms.get(f"/v1/jobs/{running.id}").json


@pytest.mark.parametrize("accept", ["application/json", "text/event-stream"])
def test_a_hang_up_frees_the_solver(served, wms, make_request, accept):
    def busy():
        return gauge(served, 'pickwave_solver_processes{state="busy"}')

    eventually(lambda: busy() == 0)
    with wms.sending("POST", "/v1/solve", make_request(3600), accept=accept, x_request_id=accept):
        eventually(lambda: busy() == 1)
    assert served.logged("call ended", request_id=accept)["code"] == "CANCELLED"
    eventually(lambda: busy() == 0)


def test_a_streamed_solve_is_stopped_with_its_best_plan(wms, make_request):
    with wms.events("/v1/solve", make_request(3600, include_improved_plans=True)) as events:
        solve_id = next(event.data["solve_id"] for event in events if "improved_plan" in event.data)
        assert wms.post(f"/v1/solves/{solve_id}/stop").json == {}
        *_, last = events
    assert last.data["solution"]["termination"]["reason"] == "TERMINATION_REASON_CANCELLED"
    assert last.data["solution"]["plan"]["batches"]


def test_a_refused_stream_has_its_http_status(wms):
    assert wms.post("/v1/solve", {}, accept="text/event-stream").violations[0]["field"] == "problem"
