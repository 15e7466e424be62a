"""Measures what HTTP adds to the submit of a job. docs/http.md explains the method."""

import argparse
import http.client
import statistics
import time
from collections.abc import Callable
from contextlib import closing
from urllib.parse import urlsplit

import grpc

from benchmarks.service import serve
from pickwave._json.decoding import decode
from pickwave._json.encoding import encode
from pickwave.generator import generate_problem
from pickwave.v1.job_service_pb2 import DeleteJobRequest, SubmitJobRequest
from pickwave.v1.job_service_pb2_grpc import JobServiceStub

WARM_UP_ROUNDS = 2


def timed_s(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def measure(request: SubmitJobRequest, body: bytes, rounds: int) -> dict[str, list[float]]:
    """The three take turns, so that a change in the machine's speed meets them all."""
    with (
        serve(None, "--http-listen", "127.0.0.1:0", "--max-running-jobs", "0") as server,
        grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel,
        closing(http.client.HTTPConnection(urlsplit(server.http_url).netloc)) as connection,
    ):
        jobs = JobServiceStub(channel)

        def post() -> None:
            connection.request("POST", "/v1/jobs", body, {"content-type": "application/json"})
            response = connection.getresponse()
            answer = response.read()
            if response.status != http.client.OK:
                raise SystemExit(answer.decode())

        def submit_s(submit: Callable[[], object]) -> float:
            took_s = timed_s(submit)
            # Else the next submit would be a repeat, which is not checked or stored again.
            jobs.DeleteJob(DeleteJobRequest(job_id=request.job_id, force=True))
            return took_s

        times: dict[str, list[float]] = {"grpc": [], "http": [], "parse": []}
        for _ in range(WARM_UP_ROUNDS + rounds):
            times["grpc"].append(submit_s(lambda: jobs.SubmitJob(request)))
            times["http"].append(submit_s(post))
            times["parse"].append(timed_s(lambda: decode(body, SubmitJobRequest, source="body")))
    return {name: taken[WARM_UP_ROUNDS:] for name, taken in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=30)
    settings = parser.parse_args()
    request = SubmitJobRequest(job_id="day", problem=generate_problem("day", settings.orders))
    body = encode(request).encode()
    times = measure(request, body, settings.rounds)
    labels = {
        "grpc": f"Submit by gRPC, {request.ByteSize() / 1e6:.1f} MB",
        "http": f"Submit by HTTP, {len(body) / 1e6:.1f} MB",
        "parse": "Parsing the JSON into a message",
    }
    print("| Measure | Median | Quartiles |\n| --- | --- | --- |")
    for name, label in labels.items():
        low, median, high = (1000 * each for each in statistics.quantiles(times[name]))
        print(f"| {label} | {median:.0f} ms | {low:.0f} to {high:.0f} ms |")
    rounds = zip(times["grpc"], times["http"], times["parse"], strict=True)
    shares = [(by_http - parse - by_grpc) / by_grpc for by_grpc, by_http, parse in rounds]
    low, median, high = statistics.quantiles(shares)
    print(f"| What HTTP adds beyond parsing | {median:.0%} | {low:.0%} to {high:.0%} |")


if __name__ == "__main__":
    main()
