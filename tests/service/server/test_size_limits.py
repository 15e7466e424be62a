"""Every repeated field of every request has a limit, which is checked before parsing."""

from collections import Counter
from pathlib import Path

import grpc
import pytest
from google.protobuf.message import DecodeError
from hypothesis import given, settings
from hypothesis import strategies as st

import pickwave
from benchmarks.refusals import METHODS, entries, nested, repeated_fields
from pickwave._config.settings import ServerSettings
from pickwave.generator import generate_problem
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.runtime.codec import wire_counts
from pickwave_service.runtime.codec.answer import length_delimited
from pickwave_service.server import limits
from pickwave_service.server.limits import LIST_LIMITS, check_size, limit_key
from tests.support.served import serve

FIELDS = [(m, path) for m in METHODS for path in repeated_fields(m.input_type)]
UNKNOWN = (
    b"\x78\x01" + b"\xf9\x01" + bytes(8) + b"\x7d" + bytes(4) + length_delimited(99, bytes(200))
)


def check(payload, **limits):
    return check_size(SolveRequest.DESCRIPTOR, payload, ServerSettings(**limits))


def test_every_repeated_field_has_a_limit_that_the_manual_states():
    assert {limit_key(path) for _, path in FIELDS} == set(LIST_LIMITS)
    manual = (Path(__file__).parents[3] / "docs" / "api.md").read_text().splitlines()
    for key, limit in LIST_LIMITS.items():
        (row,) = (line for line in manual if line.startswith("|") and f"`{key}`" in line)
        is_setting = isinstance(limit.most, str)
        assert (limit.most.replace("_", "-") if is_setting else f"| {limit.most:,} |") in row


@pytest.mark.parametrize(
    ("method", "path"), FIELDS, ids=[f"{m.name}-{limit_key(path)}" for m, path in FIELDS]
)
def test_a_limit_is_exact_and_adds_up_all_lists(method, path, monkeypatch):
    key = limit_key(path)
    monkeypatch.setitem(LIST_LIMITS, key, LIST_LIMITS[key]._replace(most=7))

    def check_lists(*sizes):
        payload = b"".join(nested(path[:-1], entries(path[-1], size)) for size in sizes)
        return check_size(method.input_type, payload, ServerSettings())

    assert check_lists(3, 4) is None
    assert f"more than 7 {LIST_LIMITS[key].noun}" in check_lists(4, 4).description


def parsed_totals(message, path=()):
    totals = Counter()
    for field, value in message.ListFields():
        values = value if field.is_repeated else [value]
        totals[*path, field] += len(values)
        for child in values if field.message_type else ():
            totals += parsed_totals(child, (*path, field))
    return totals


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(16, 3000), st.integers(1, 12), st.integers(0, 400))
def test_counts_match_the_parsers_wherever_the_chunks_end(chunk_bytes, orders, values):
    request = SolveRequest(problem=generate_problem("tiny", orders))
    request.problem.warehouses.add(id="é" * values).matrix.distances_m.extend([1.5] * values)
    request.problem.orders[0].MergeFromString(UNKNOWN)
    request.problem.MergeFromString(UNKNOWN)
    counted, unknown_bytes = Counter(), 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(wire_counts, "CHUNK_BYTES", chunk_bytes)
        for part in wire_counts.count_fields(request.DESCRIPTOR, request.SerializeToString()):
            if isinstance(part, wire_counts.Values):
                counted[part.path] += part.total
            else:
                unknown_bytes += part.size_bytes
    assert counted == parsed_totals(request)
    assert unknown_bytes == pytest.approx(2 * len(UNKNOWN), abs=8)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.binary(max_size=60))
def test_any_bytes_are_counted_or_called_malformed(noise):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(wire_counts, "CHUNK_BYTES", 16)
        try:
            violation = check(length_delimited(1, noise))
        except DecodeError:
            return
    assert violation is None


def test_counting_stops_at_the_limit():
    trucks = length_delimited(5, b"") * 1_000_000
    assert check(length_delimited(1, trucks + b"\xff malformed")).field == "problem.trucks"


def test_the_defaults_admit_real_sizes():
    request = SolveRequest()
    line = {"location_id": "A-01", "attributes": [{"name": "Lot"}] * 5}
    request.problem.orders.extend([pickwave.Order(lines=[line] * 10)] * 50_000)
    request.problem.warehouses.add().matrix.distances_m.extend([1.0] * 2001**2)
    graph = request.problem.warehouses.add().graph
    graph.nodes.extend([pickwave.Node(id="n")] * 100_000)
    graph.edges.extend([pickwave.Edge(from_id="n")] * 400_000)
    assert check(request.SerializeToString()) is None


@pytest.mark.parametrize(
    ("fields", "most", "words"),
    [
        (lambda n: length_delimited(3, length_delimited(1, b"x" * n)), "MAX_ID_BYTES", "Order.id"),
        (lambda n: length_delimited(3, b"") * n, "MAX_EMPTY_ENTRIES", "empty orders"),
        (lambda n: length_delimited(7, b"") * (n + 1), "MAX_OVERWRITES", "Problem.batching"),
        (lambda n: length_delimited(15, bytes(n)), "MAX_UNKNOWN_BYTES", "does not know"),
    ],
)
def test_other_ways_to_swell_a_request_have_limits(fields, most, words):
    most = getattr(limits, most)
    assert check(length_delimited(1, fields(most))) is None
    assert words in check(length_delimited(1, fields(most + 1))).description


@pytest.mark.parametrize("method", [m for m in METHODS if any(m is of for of, _ in FIELDS)])
def test_every_rpc_refuses_a_swollen_request(method, connect, jobs_server):
    path = next(path for of, path in FIELDS if of is method)
    call = connect(jobs_server).unary_stream(
        f"/{method.containing_service.full_name}/{method.name}"
    )
    with pytest.raises(grpc.RpcError, match="which is the limit") as raised:
        list(call(nested(path[:-1], entries(path[-1], 300_000))))
    assert raised.value.code() is grpc.StatusCode.INVALID_ARGUMENT


@pytest.fixture(scope="module")
def jobs_server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("limits")) as served:
        yield served
