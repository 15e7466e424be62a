from urllib.parse import quote

import grpc
import pytest

from pickwave.generator import generate_problem
from pickwave.v1.job_pb2 import JOB_STATE_SUCCEEDED, Job
from pickwave.v1.job_service_pb2 import SubmitJobRequest
from tests.support.http_caller import HttpCaller
from tests.support.served import serve

WMS, ERP = "secret-of-the-wms", "secret-of-the-erp"


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One `pickwave serve` for both protocols, with low limits and two tokens."""
    flags = ("--http-listen", "127.0.0.1:0", "--max-message-mb", 4, "--max-orders", 100)
    tokens = f"wms={WMS},erp={ERP}"
    with serve(tmp_path_factory.mktemp("http"), *flags, PICKWAVE_TOKENS=tokens) as running:
        yield running


@pytest.fixture(scope="session")
def wms(served):
    return HttpCaller(served.http_url, WMS)


@pytest.fixture(scope="session")
def erp(served):
    return HttpCaller(served.http_url, ERP)


@pytest.fixture(scope="session")
def channel(served):
    with grpc.insecure_channel(served.address, [("grpc.enable_http_proxy", 0)]) as opened:
        yield opened


@pytest.fixture(scope="session")
def finish(wms):
    """Runs a job of the WMS to its end."""

    def run(job_id, problem):
        options = {"goal": "GOAL_CHEAPEST", "threads": 1, "iteration_limit": 20}
        request = SubmitJobRequest(job_id=job_id, problem=problem, options=options)
        wms.post("/v1/jobs", request).message(Job)
        job = wms.get(f"/v1/jobs/{quote(job_id, safe='')}/wait").message(Job)
        assert job.state == JOB_STATE_SUCCEEDED
        return job

    return run


@pytest.fixture(scope="session")
def done(finish):
    return finish("done", generate_problem("tiny", 3))


@pytest.fixture
def running(wms, make_request):
    """A job that goes on until it is cancelled."""
    solve = make_request()
    request = SubmitJobRequest(problem=solve.problem, options=solve.options)
    job = wms.post("/v1/jobs", request).message(Job)
    yield job
    wms.call("DELETE", f"/v1/jobs/{job.id}?force=true")
