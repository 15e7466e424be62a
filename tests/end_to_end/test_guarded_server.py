"""One real `pickwave serve` with TLS and tokens, as clients and an operator see it."""

import asyncio
import json
import pkgutil
import subprocess
import sysconfig
from contextlib import closing
from importlib import import_module
from pathlib import Path

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2
from prometheus_client import CollectorRegistry
from prometheus_client.parser import text_string_to_metric_families

import pickwave
import pickwave.v1
from pickwave import Credentials
from pickwave._sdk.rpc.channel import find_endpoint
from pickwave.generator import generate_problem
from pickwave_service.server import health_probe
from pickwave_service.server.listen_address import ListenAddress
from pickwave_service.server.metrics_server import MetricsServer
from tests.support.certificates import write_certificates
from tests.support.command import EXAMPLE, TIMEOUT_S, run_pickwave
from tests.support.served import serve

SECRET, OTHER_SECRET = "0123456789abcdef-wms", "fedcba9876543210-erp"
SIGNED = [("authorization", f"Bearer {SECRET}")]
VALIDATE = "/pickwave.v1.PlannerService/Validate"
SCHEMAS = [
    import_module(f"pickwave.v1.{module.name}").DESCRIPTOR
    for module in pkgutil.iter_modules(pickwave.v1.__path__)
    if module.name.endswith("_pb2")
]
SERVICES = [
    service
    for schema in (*SCHEMAS, reflection_pb2.DESCRIPTOR)
    for service in schema.services_by_name.values()
]
METHODS = [
    *(f"/{service.full_name}/{rpc.name}" for service in SERVICES for rpc in service.methods),
    "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_certificates(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def guarded(tmp_path_factory, files):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "tokens").write_text(f"erp={OTHER_SECRET}\n")
    flags = ("--tokens-file", folder / "tokens", "--tls-cert", files.server_cert)
    variables = {"PICKWAVE_TOKENS": f"wms={SECRET}", "PICKWAVE_TLS_KEY": str(files.server_key)}
    with serve(folder, *flags, **variables) as served:
        yield served


@pytest.fixture
def channel(guarded, files):
    """Encrypted, and without a token."""
    with find_endpoint(guarded.address, Credentials(ca_cert=files.ca)).channel() as channel:
        yield channel


def code_of(channel, method, metadata):
    call = channel.unary_stream(method)(b"", metadata=metadata, timeout=TIMEOUT_S)
    try:
        list(call)
    except grpc.RpcError as failure:
        return failure.code()
    return grpc.StatusCode.OK


@pytest.mark.parametrize("method", METHODS)
def test_every_rpc_but_health_needs_a_right_token(channel, method):
    wrong = ("Bearer", f"Bearer {SECRET[:-1]}", f"Bearer {SECRET}0", f"Basic {SECRET}", SECRET)
    for metadata in ([], *([("authorization", header)] for header in wrong)):
        assert code_of(channel, method, metadata) is grpc.StatusCode.UNAUTHENTICATED
    admitted = {grpc.StatusCode[name] for name in ("OK", "INVALID_ARGUMENT", "NOT_FOUND")}
    assert code_of(channel, method, SIGNED) in admitted


def test_health_needs_no_token(guarded, channel):
    stub = health_pb2_grpc.HealthStub(channel)
    serving = health_pb2.HealthCheckResponse.SERVING
    for name in ("", *(each.full_name for each in SERVICES if each.file in SCHEMAS)):
        assert stub.Check(health_pb2.HealthCheckRequest(service=name)).status == serving
    assert next(stub.Watch(health_pb2.HealthCheckRequest())).status == serving
    assert guarded.page("/healthz") == (200, "serving\n")


def test_the_containers_probe_follows_healthz(guarded, monkeypatch):
    monkeypatch.setenv("PICKWAVE_METRICS_LISTEN", guarded.logged("metrics listening")["address"])
    health_probe.main()
    metrics_server = MetricsServer(
        ListenAddress("127.0.0.1", 0), CollectorRegistry(), lambda: False
    )
    monkeypatch.setenv("PICKWAVE_METRICS_LISTEN", metrics_server.address)
    with closing(metrics_server), pytest.raises(SystemExit, match="Not serving"):
        health_probe.main()
    with pytest.raises(SystemExit, match="No answer"):
        health_probe.main()


def test_buf_curl_lists_the_service_and_streams_a_solve(guarded, files):
    def buf_curl(*arguments, stdin=""):
        buf = Path(sysconfig.get_path("scripts")) / "buf"
        access = ("--cacert", files.ca, "--header", f"authorization: Bearer {SECRET}")
        command = [buf, "curl", "--protocol", "grpc", *access, "--reflect-header", "*", *arguments]
        done = subprocess.run(
            command, input=stdin, capture_output=True, text=True, timeout=TIMEOUT_S
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    url = f"https://{guarded.address}"
    assert "pickwave.v1.PlannerService/Solve" in buf_curl("--list-methods", url).split()
    request = {"problem": json.loads(EXAMPLE.read_text()), "options": {"time_limit": "0.5s"}}
    text = buf_curl(
        "-d", "@-", f"{url}/pickwave.v1.PlannerService/Solve", stdin=json.dumps(request)
    )
    first, *_, last = json.loads("[" + text.replace("\n}\n{", "\n},\n{") + "]")
    assert "progress" in first
    assert last["solution"]["plan"]["metrics"]["orderCount"] == 27


def test_the_sdk_signs_streams_and_their_stops(guarded, files):
    credentials = Credentials(token=SECRET, ca_cert=files.ca)
    problem, options = generate_problem("wave", 20), {"method": "search", "time_limit": 600}

    def blocking():
        with pickwave.Client(guarded.address, credentials=credentials) as client:
            stream = client.stream(problem, **options)
            next(each for each in stream if each.objective.HasField("value"))
            stream.stop()
            return stream.result()

    async def with_asyncio():
        async with (
            pickwave.AsyncClient(guarded.address, credentials=credentials) as client,
            client.stream(problem, **options) as stream,
        ):
            async for _ in stream:
                stream.stop()
            return await stream.result()

    for solution in (blocking(), asyncio.run(with_asyncio())):
        assert (
            solution.termination.reason == pickwave.TerminationReason.TERMINATION_REASON_CANCELLED
        )
        assert solution.plan.metrics.order_count == 20


def test_the_sdk_raises_an_error_of_its_own_for_a_wrong_token(guarded, files, monkeypatch):
    monkeypatch.setenv("PICKWAVE_CA_CERT", str(files.ca))
    problem = generate_problem("tiny", 2)
    with pytest.raises(pickwave.AuthenticationError, match="needs a token"):
        pickwave.solve(problem, server=guarded.address)
    monkeypatch.setenv("PICKWAVE_TOKEN", "not-the-secret")
    with pytest.raises(pickwave.AuthenticationError, match="not one of this server's"):
        asyncio.run(pickwave.solve_async(problem, server=guarded.address))


def test_a_command_takes_credentials_from_flags_and_variables(
    guarded, files, tmp_path, monkeypatch
):
    (tmp_path / "token").write_text(f"{OTHER_SECRET}\r\n", encoding="utf-16")
    monkeypatch.setenv("PICKWAVE_SERVER", guarded.address)
    monkeypatch.setenv("PICKWAVE_CA_CERT", str(files.ca))
    done = run_pickwave("validate", EXAMPLE, "--token-file", tmp_path / "token")
    assert (done.returncode, done.stderr) == (0, "")
    assert guarded.logged("problem checked", caller="erp")["orders"] == 27


def test_the_log_ties_events_to_requests_and_holds_no_secret(guarded, channel):
    _, call = channel.unary_unary(VALIDATE).with_call(
        b"", metadata=[*SIGNED, ("x-request-id", "r7")]
    )
    assert ("x-request-id", "r7") in call.trailing_metadata()
    assert guarded.logged("problem checked", request_id="r7")["caller"] == "wms"
    assert guarded.logged("call ended", request_id="r7", method=VALIDATE)["code"] == "OK"

    code_of(channel, VALIDATE, [("authorization", f"Bearer {SECRET}!"), ("x-request-id", "r8")])
    assert guarded.logged("call ended", request_id="r8")["code"] == "UNAUTHENTICATED"
    assert SECRET not in guarded.log_path.read_text()
    (solver, *_) = psutil.Process(guarded.process.pid).children()
    assert SECRET not in str(solver.environ())


def test_metrics_count_calls_and_solves(guarded, files, channel):
    def read():
        families = text_string_to_metric_families(guarded.page("/metrics")[1])
        return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}

    before = read()
    credentials = Credentials(token=SECRET, ca_cert=files.ca)
    options = {"method": "search", "iteration_limit": 1, "time_limit": 600}
    problem = generate_problem("wave", 20)
    pickwave.solve(problem, server=guarded.address, credentials=credentials, **options)
    code_of(channel, "/made.Up/Path", [])
    after = read()
    for series in (
        ("pickwave_solves_total", "ITERATION_LIMIT"),
        ("pickwave_solve_duration_seconds_count",),
        ("pickwave_calls_total", "UNAUTHENTICATED", "unknown"),
    ):
        assert after[series] == before.get(series, 0) + 1
    assert after["pickwave_solver_processes", "idle"] >= 1
    assert after["pickwave_solver_processes", "busy"] == 0
