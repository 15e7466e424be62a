import os
import shutil
import signal

import pytest

from pickwave.generator import generate_problem


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory):
    """Keeps the tests away from the developer's own server, tokens and jobs."""
    kept = ("PICKWAVE_TEST_", "PICKWAVE_CACHE_DIR")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("PICKWAVE_") and not name.startswith(kept):
                patch.delenv(name)
        patch.setenv("PICKWAVE_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell's background job ignores SIGINT, and so would every command that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def server():
    """A real server on loopback whose kernels are compiled and whose worker is warm."""
    import grpc

    from pickwave.v1.planner_service_pb2 import SolveRequest
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
    from pickwave_service.server.launch import start_server

    with start_server("127.0.0.1:0", log=False) as running:
        request = SolveRequest(problem=generate_problem("tiny", 2))
        request.options.time_limit.FromMilliseconds(500)
        with grpc.insecure_channel(running.address, [("grpc.enable_http_proxy", 0)]) as channel:
            list(PlannerServiceStub(channel).Solve(request))
        yield running


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        ending = pytest.fail if os.environ.get("PICKWAVE_TEST_REQUIRE_BROWSER") else pytest.skip
        ending("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
