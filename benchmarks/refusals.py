"""Sends a real server requests that are swollen in each repeated field, and in other ways.

Prints the server's processor time and its peak memory for each answer, as a Markdown table.
Run it as `python -m benchmarks.refusals`. The peak is read from /proc, so it needs Linux.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.descriptor import Descriptor, FieldDescriptor, MethodDescriptor

from benchmarks.service import Server, serve
from pickwave.generator import generate_problem
from pickwave.v1 import job_service_pb2, planner_service_pb2
from pickwave_service.runtime.codec.answer import length_delimited
from pickwave_service.server.limits import limit_key

FieldPath = tuple[FieldDescriptor, ...]

# Just under the largest limits, where a refusal costs the most, and close to the largest message.
COUNTS = [190_000, 1_000_000, 1_990_000, 3_990_000, 50_000_000]
METHODS: list[MethodDescriptor] = [
    method
    for module in (planner_service_pb2, job_service_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
]


def repeated_fields(kind: Descriptor, path: FieldPath = ()) -> Iterator[FieldPath]:
    for field in kind.fields:
        if field.is_repeated:
            yield (*path, field)
        if field.message_type is not None:
            yield from repeated_fields(field.message_type, (*path, field))


def nested(path: FieldPath, fields: bytes) -> bytes:
    """A request that has these serialised fields in the message at `path`."""
    for parent in reversed(path):
        fields = length_delimited(parent.number, fields)
    return fields


def entries(field: FieldDescriptor, count: int, *, is_empty: bool = True) -> bytes:
    """`count` entries of a repeated field. Those that are not empty hold a letter or a time."""
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        return length_delimited(field.number, bytes(8 * count))
    if field.type not in (FieldDescriptor.TYPE_MESSAGE, FieldDescriptor.TYPE_STRING):
        return length_delimited(field.number, bytes(count))
    value = b"x"
    if field.message_type is not None:
        inner = field.message_type.fields
        text = next((f for f in inner if f.type == FieldDescriptor.TYPE_STRING), None)
        value = length_delimited((text or inner[0]).number, value if text else b"")
    return length_delimited(field.number, b"" if is_empty else value) * count


def cases(count: int) -> Iterator[tuple[str, MethodDescriptor, bytes]]:
    problem = generate_problem("tiny", 3).SerializeToString()
    seen = set()
    for method in METHODS:
        own = method.input_type.fields_by_name.get("problem")
        sound = length_delimited(own.number, problem) if own else b""
        for *path, field in repeated_fields(method.input_type):
            if field not in seen:
                seen.add(field)
                for is_empty in (True, False) if field.message_type else (True,):
                    name = limit_key((field,)) + (", empty" if is_empty else ", one letter")
                    size = min(count, 31_000_000) if field.type == field.TYPE_DOUBLE else count
                    swollen = nested(tuple(path), entries(field, size, is_empty=is_empty))
                    yield name, method, sound + swollen
    solve, sound = METHODS[0], length_delimited(1, problem)
    yield "unknown fields", solve, sound + b"\x78\x00" * count
    yield "one field, repeated", solve, sound + length_delimited(1, b"\x4a\x00" * count)
    order = length_delimited(3, length_delimited(1, b"x" * count))
    yield "one long id", solve, sound + length_delimited(1, order)


def measure(server: Server, method: MethodDescriptor, payload: bytes) -> tuple[str, float, float]:
    """The status code, the processor seconds with the solver's, and the MiB that the peak adds."""
    proc = Path(f"/proc/{server.process.pid}")

    def peak_mib() -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", (proc / "status").read_text())[0]) / 1024

    def cpu_s() -> float:
        return sum(server.process.cpu_times()[:2]) + server.solver_cpu_s()

    (proc / "clear_refs").write_text("5")
    before_mib, before_s, code = peak_mib(), cpu_s(), "OK"
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        call: Any = channel.unary_stream(f"/{method.containing_service.full_name}/{method.name}")
        try:
            list(call(payload))
        except grpc.RpcError as error:
            code = error.code().name
    return code, cpu_s() - before_s, peak_mib() - before_mib


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=COUNTS)
    counts = parser.parse_args().counts
    with serve(None) as server:
        warm_up = planner_service_pb2.SolveRequest(problem=generate_problem("tiny", 3))
        measure(server, METHODS[0], warm_up.SerializeToString())
        print("| Entries | Swollen in | Request, MiB | Answer | Processor, s | Memory, MiB |")
        print("| --- " * 6 + "|")
        for count in counts:
            for name, method, payload in cases(count):
                code, cpu_s, mib = measure(server, method, payload)
                figures = f"{len(payload) / 2**20:.0f} | {code} | {cpu_s:.2f} | {mib:.0f}"
                print(f"| {count:,} | {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
