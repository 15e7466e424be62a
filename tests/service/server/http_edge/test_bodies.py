"""Bodies that are packed, faulty, too large or too slow."""

import gzip
import json
import select
from contextlib import suppress

import pytest

from pickwave._json.encoding import encode
from pickwave.generator import generate_problem
from pickwave.v1.planner_service_pb2 import ValidateRequest
from pickwave_service.server.http_edge import bodies, connection, json_limits
from pickwave_service.server.launch import start_server
from tests.support.http_caller import HttpCaller, reply_on
from tests.support.served import eventually

LIMIT = 4 * 2**20
TEXT = encode(ValidateRequest(problem=generate_problem("tiny", 3)))
SOUND = TEXT.encode()
MANY = json_limits.SMALL_BODY_VALUES + 1


@pytest.fixture(scope="module")
def jobless():
    """In this process, so that its constants can be changed."""
    with start_server("127.0.0.1:0", log=False, http_listen="127.0.0.1:0") as server:
        yield server


@pytest.fixture
def impatient(jobless, monkeypatch):
    monkeypatch.setattr(bodies, "PATIENCE_S", 0.2)
    monkeypatch.setattr(connection, "LINGER_S", 0.1)
    return jobless


def validate(caller, body, **headers):
    return caller.post("/v1/validate", body, **headers)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_body_is_read_however_it_was_saved_and_whatever_its_type(wms, encoding):
    body = TEXT.replace("\n", "\r\n").encode(encoding)
    reply = validate(wms, body, content_type="application/x-www-form-urlencoded")
    assert reply.json["violations"] == []


def test_the_limit_holds_for_the_unpacked_size(wms):
    for pack, encoding in ((bytes, "identity"), (gzip.compress, "gzip")):
        at_limit, past = (pack(SOUND.ljust(size)) for size in (LIMIT, LIMIT + 1))
        assert validate(wms, at_limit, content_encoding=encoding).json["violations"] == []
        reply = validate(wms, past, content_encoding=encoding)
        assert reply.refusal == (413, "BODY_TOO_LARGE")
        assert "--max-message-mb" in reply.json["message"]


def test_a_gzip_bomb_is_not_unpacked_to_its_end(wms):
    # Two gigabytes, and then a fault that is never reached.
    bomb = gzip.compress(b" " * 2**20) * 2048 + b"no gzip"
    assert validate(wms, bomb, content_encoding="gzip").refusal == (413, "BODY_TOO_LARGE")


@pytest.mark.parametrize("body", [SOUND, gzip.compress(SOUND)[:-20]], ids=["plain", "cut short"])
def test_faulty_gzip_is_named(wms, body):
    assert "gzip" in validate(wms, body, content_encoding="gzip").violations[0]["description"]


def test_gzip_without_its_header_is_named(wms):
    assert "Content-Encoding" in validate(wms, gzip.compress(SOUND)).violations[0]["description"]


def test_another_encoding_is_refused(wms):
    assert validate(wms, SOUND, content_encoding="br").refusal == (415, "UNKNOWN_ENCODING")


def test_an_answer_is_packed_on_request(wms, done):
    packed = wms.get(f"/v1/jobs/{done.id}", accept_encoding="gzip")
    assert gzip.decompress(packed.body) == wms.get(f"/v1/jobs/{done.id}").body


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        (b"", "", "is empty"),
        (b'{"problem": {},}', "", "line 1, column"),
        (b"[" * 100_000, "", "nested too deeply"),
        (b'{"problem": {"time_zone": "K\xf6ln"}}', "", "UTF-8"),
        (b"[]", "", "expected an object"),
        (b'{"problme": {}}', "problme", 'did you mean "problem"'),
        (b'{"%s": 1}' % (b"x" * 10_000), "x" * 200, "unknown field"),
        (b'{"options": {"time_limit": 30}}', "options.time_limit", '"90s"'),
        (
            b'{"problem": {"orders": [{"id": "A", "priority": []}]}}',
            "problem.orders[0].priority",
            '"A"',
        ),
        (encode(generate_problem("tiny", 3)).encode(), "", '{"problem": ...}'),
    ],
    ids=range(10),
)
def test_faulty_json_is_named_by_its_field(wms, body, field, words):
    first = validate(wms, body).violations[0]
    assert first["field"] == field
    assert words in first["description"]


@pytest.mark.parametrize(
    ("query", "field"),
    [("page_size=many", "page_size"), ("page_size=1&page_size=2", "page_size"), ("size=1", "size")],
)
def test_a_faulty_query_is_named_by_its_field(wms, query, field):
    assert wms.get(f"/v1/jobs?{query}").violations[0]["field"] == field


def test_a_large_body_meets_the_limits_before_it_becomes_messages(wms):
    def problem(**fields):
        return validate(wms, json.dumps({"problem": fields}).encode())

    assert problem(pickers=[0] * MANY).violations == problem(pickers=[{}] * 10_001).violations
    wrong = problem(warehouses=[{"matrix": {"distances_m": ["far"] * MANY}}]).violations
    assert [each["reason"] for each in wrong] == ["WRONG_TYPE", "TOO_MANY_VIOLATIONS"]
    nests = b"[%s]" % b",".join([b"[" * 500 + b"]" * 500] * 1000)
    for swollen in (nests, b"[%s0]" % (b"0," * 10**6)):
        assert validate(wms, swollen).refusal == (413, "BODY_TOO_LARGE")


def test_a_large_body_is_answered_as_a_small_one(jobless, monkeypatch):
    caller = HttpCaller(jobless.http_url)
    requests = [SOUND, SOUND[:-9], SOUND.replace(b'"quantity"', b'"amount"')]
    expected = [validate(caller, each).body for each in requests]
    monkeypatch.setattr(json_limits, "SMALL_BODY_VALUES", 0)
    assert [validate(caller, each).body for each in requests] == expected


def test_a_body_is_refused_by_its_headers_alone(wms):
    with wms.begin_post("/v1/jobs", content_length=LIMIT + 1, expect="100-continue") as sent:
        assert sent.recv(12) == b"HTTP/1.1 413"
    with HttpCaller(wms.url).begin_post(
        "/v1/jobs", content_length=9, expect="100-continue"
    ) as sent:
        assert sent.recv(12) == b"HTTP/1.1 401"


def test_an_endless_body_is_refused(wms):
    with wms.begin_post("/v1/jobs", transfer_encoding="chunked") as sent:
        while not select.select([sent], [], [], 0)[0]:
            sent.sendall(b"10000\r\n" + b" " * 0x10000 + b"\r\n")
        assert sent.recv(12) == b"HTTP/1.1 413"


@pytest.mark.parametrize("drip", [b"", b" "], ids=["stalled", "dripping"])
def test_a_slow_body_is_cut_off(impatient, drip):
    with HttpCaller(impatient.http_url).begin_post("/v1/validate", content_length=10**6) as sent:
        while not select.select([sent], [], [], 0.05)[0]:
            sent.sendall(drip)
        assert reply_on(sent).refusal == (408, "BODY_TOO_SLOW")
        with suppress(ConnectionResetError):
            assert sent.recv(1) == b""
    eventually(lambda: impatient.open_calls == 0)


@pytest.mark.parametrize("begun", [b"", b"POST /v1/jobs HTTP/1.1\r\nho"])
def test_slow_headers_are_cut_off(jobless, monkeypatch, begun):
    monkeypatch.setattr(connection, "HEADERS_TIMEOUT_S", 0.2)
    with HttpCaller(jobless.http_url).connect() as sent:
        sent.sendall(begun)
        assert sent.recv(1) == b""


def test_a_server_without_a_store_says_so(jobless):
    for path in ("/v1/jobs", "/v1/jobs/a/events", "/v1/jobs/a/report"):
        assert HttpCaller(jobless.http_url).get(path).refusal == (501, "NO_JOBS")
