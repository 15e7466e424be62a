"""TLS, the limit on open calls, bugs and the drain, over HTTP."""

import ssl
from concurrent.futures import ThreadPoolExecutor

import pytest

from pickwave import InvalidInputError
from pickwave_service.runtime.telemetry.call_context import current_call
from pickwave_service.server.handlers.planner import Planner
from pickwave_service.server.launch import start_server
from tests.support.certificates import write_certificates
from tests.support.http_caller import HttpCaller
from tests.support.served import eventually


def start(http_listen="127.0.0.1:0", **settings):
    return start_server("127.0.0.1:0", log=False, http_listen=http_listen, **settings)


@pytest.mark.parametrize("key_encoding", ["ascii", "utf-16"])
def test_mutual_tls_admits_and_names_a_caller_as_grpc_does(tmp_path, monkeypatch, key_encoding):
    callers = []
    monkeypatch.setattr(
        Planner, "validate", lambda *_: callers.append(current_call().caller) or b""
    )
    files, others = write_certificates(tmp_path), write_certificates(tmp_path / "others")
    files.server_key.write_text(files.server_key.read_text(), encoding=key_encoding)
    tls = {"tls_cert": files.server_cert, "tls_key": files.server_key, "tls_client_ca": files.ca}

    def validate(holder):
        context = ssl.create_default_context(cafile=files.ca)
        if holder:
            context.load_cert_chain(holder.client_cert, holder.client_key)
        return HttpCaller(server.http_url, tls=context).post("/v1/validate", {})

    with start(**tls) as server:
        assert server.http_url.startswith("https://")
        assert validate(files).status == 200
        for holder in (None, others):
            with pytest.raises((ssl.SSLError, ConnectionError)):
                validate(holder)
        with pytest.raises(ConnectionError):
            HttpCaller(server.http_url).post("/v1/validate", {})
    assert callers == ["certificate:wms.example.com"]


def test_a_bug_shows_the_caller_only_the_request_id(monkeypatch):
    def fail(*_):
        yield b""
        raise RuntimeError("a secret")

    monkeypatch.setattr(Planner, "solve", fail)
    with start() as server:
        reply = HttpCaller(server.http_url).post("/v1/solve", {}, x_request_id="wave-17")
        with HttpCaller(server.http_url).events("/v1/solve", {}, x_request_id="wave-17") as events:
            *_, last = events
    assert reply.refusal == (500, "INTERNAL_ERROR")
    assert "wave-17" in reply.json["message"]
    assert b"a secret" not in reply.body
    assert (last.kind, last.data) == ("error", reply.json)


def test_a_full_or_draining_server_takes_no_call_and_still_gives_its_plan(make_request):
    with start(max_calls=2, drain_timeout=3600) as server, ThreadPoolExecutor() as threads:
        caller, is_over = HttpCaller(server.http_url), []
        request = make_request(3600, include_improved_plans=True)
        with caller.events("/v1/solve", request) as events:
            next(event for event in events if "improved_plan" in event.data)
            with caller.begin_post("/v1/validate", content_length=2):
                eventually(lambda: server.open_calls == 2)
                assert caller.post("/v1/validate", {}).refusal == (429, "TOO_MANY_CALLS")
                assert caller.post("/v1/solves/none/stop").refusal == (404, "UNKNOWN_SOLVE")
            drained = threads.submit(server.drain, lambda: is_over)
            try:
                eventually(lambda: caller.post("/v1/validate", {}).status == 503)
            finally:
                is_over.append(True)
            *_, last = events
        drained.result()
    assert last.data["solution"]["termination"]["reason"] == "TERMINATION_REASON_CANCELLED"
    assert last.data["solution"]["plan"]["batches"]


def test_a_faulty_or_taken_address_is_refused(wms):
    with pytest.raises(InvalidInputError, match="--http-listen: expected HOST:PORT"):
        start("8080")
    with pytest.raises(OSError, match=f"Cannot listen on {wms.place.netloc}: .*in use"):
        start(wms.place.netloc)
