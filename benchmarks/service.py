"""Measures a real server's jobs and prints a Markdown table. docs/jobs.md explains it."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc
import psutil
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub

import pickwave
from pickwave.generator import generate_problem

Rows = Iterator[tuple[str, str]]

PATIENCE_S = 900
SOLVES_TIMED = 20
MEMORY_READINGS = 5


@dataclass(frozen=True)
class Server:
    address: str
    process: psutil.Process
    log: Path
    http_url: str

    def solver_cpu_s(self) -> float:
        return sum(sum(child.cpu_times()[:2]) for child in self.process.children())


@contextmanager
def serve(database_url: str | None, *more_flags: str) -> Iterator[Server]:
    variables = {k: v for k, v in os.environ.items() if not k.startswith("PICKWAVE_TOKEN")}
    variables["PICKWAVE_DATABASE_URL"] = database_url or ""
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        flags = ["--listen", "127.0.0.1:0", "--data-dir", folder, "--drain-timeout", "0"]
        command = [sys.executable, "-m", "pickwave", "serve", *flags, *more_flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=variables) as child:
            try:
                assert child.stdout is not None
                if not (greeting := child.stdout.readline().decode()):
                    sys.exit(Path(log.name).read_text())
                url = ""
                if "--http-listen" in more_flags:
                    url = child.stdout.readline().decode().split()[-1]
                yield Server(greeting.split()[-1], psutil.Process(child.pid), Path(log.name), url)
            finally:
                child.terminate()


def small_problem(name: str) -> pickwave.Problem:
    """Its orders bear the name, so that a plan shows which job it answers."""
    problem = generate_problem("tiny", 3)
    for order in problem.orders:
        order.id = f"{name}/{order.id}"
    return problem


def overheads(client: pickwave.Client) -> Rows:
    problem = small_problem("overhead")

    def as_job() -> pickwave.Solution:
        return client.jobs.result(client.jobs.submit(problem, goal="cheapest").id)

    def added_s(solve: Callable[[], pickwave.Solution]) -> float:
        began = time.perf_counter()
        solving_s = solve().statistics.elapsed.ToNanoseconds() / 1e9
        return time.perf_counter() - began - solving_s

    ways = {"`Solve`": lambda: client.solve(problem, goal="cheapest"), "a job": as_job}
    for name, solve in ways.items():
        solve()
        added = [added_s(solve) for _ in range(SOLVES_TIMED)]
        figures = f"median {_ms(statistics.median(added))}, most {_ms(max(added))}"
        yield f"Time that a warm server adds to {name}", figures


def run_jobs(server: Server, names: list[str], clients: int) -> list[bool]:
    """Submits each job twice, and tells for each whether it got its own plan."""

    def work(own: list[str]) -> list[bool]:
        with pickwave.Client(server.address) as client:
            for name in own * 2:
                client.jobs.submit(small_problem(name), job_id=name, goal="cheapest")
            plans = [client.jobs.wait(name, timeout=PATIENCE_S).solution.plan for name in own]
        return [
            sorted(order for batch in plan.batches for order in batch.order_ids)
            == sorted(order.id for order in small_problem(name).orders)
            for name, plan in zip(own, plans, strict=True)
        ]

    with ThreadPoolExecutor(clients) as threads:
        shares = threads.map(work, [names[start::clients] for start in range(clients)])
        return [is_planned for share in shares for is_planned in share]


def burst(server: Server, count: int, clients: int) -> Rows:
    names = _names("burst", count)
    began = time.perf_counter()
    planned = run_jobs(server, names, clients)
    took_s = time.perf_counter() - began
    lines = map(json.loads, server.log.read_text().split("\n")[:-1])
    solves = Counter(line.get("job_id") for line in lines if line["event"] == "solve started")
    doubled = sum(solves[name] > 1 for name in names)
    yield (
        f"{count} small jobs from {clients} clients, each submitted twice",
        f"{count - sum(planned)} lost, {doubled} doubled, in {took_s:.1f} s",
    )


def under_load(server: Server, client: pickwave.Client, seconds: float) -> Rows:
    wave = generate_problem("wave", 500)
    job = client.jobs.submit(wave, goal="fastest", threads=2, time_limit=PATIENCE_S)
    while not client.jobs.get(job.id).solution.HasField("plan"):
        time.sleep(0.1)
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        health: Any = HealthStub(channel)
        calls: dict[str, Callable[[], object]] = {
            "Health": lambda: health.Check(HealthCheckRequest()),
            "Get, with the plan of 500 orders": lambda: client.jobs.get(job.id),
        }
        times: dict[str, list[float]] = {name: [] for name in calls}
        began, cpu_before_s = time.perf_counter(), server.solver_cpu_s()
        while time.perf_counter() < began + seconds:
            for name, call in calls.items():
                asked = time.perf_counter()
                call()
                times[name].append(time.perf_counter() - asked)
                time.sleep(0.01)
    cores = (server.solver_cpu_s() - cpu_before_s) / (time.perf_counter() - began)
    for name, taken in times.items():
        p99 = sorted(taken)[math.ceil(0.99 * len(taken)) - 1]
        figures = f"median {_ms(statistics.median(taken))}, p99 {_ms(p99)}, of {len(taken)} calls"
        yield f"{name}, while {cores:.1f} cores solve", figures
    yield "From a cancel until the solver is idle", _ms(_time_to_idle(server, client, job.id))


def memory(server: Server, count: int, clients: int) -> Rows:
    own, solvers = [], []
    for reading in range(MEMORY_READINGS):
        run_jobs(server, _names(f"memory-{reading}", count // MEMORY_READINGS), clients)
        own.append(server.process.memory_info().rss)
        solvers.append(sum(child.memory_info().rss for child in server.process.children()))
    for name, sizes in (("server", own), ("solver", solvers)):
        what = f"Memory of the {name} after every {count // MEMORY_READINGS} of {count} jobs"
        yield what, ", ".join(f"{size / 2**20:.0f}" for size in sizes) + " MiB"


def _time_to_idle(server: Server, client: pickwave.Client, job_id: str) -> float:
    """Until the start of the first tenth of a second in which it uses no processor time."""
    began = time.perf_counter()
    client.jobs.cancel(job_id)
    while True:
        looked, before_s = time.perf_counter(), server.solver_cpu_s()
        time.sleep(0.1)
        if server.solver_cpu_s() <= before_s:
            return looked - began


def _names(kind: str, count: int) -> list[str]:
    """New at each run, since a PostgreSQL store keeps the jobs of earlier ones."""
    run = time.time_ns()
    return [f"{kind}-{run}-{number}" for number in range(count)]


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="a PostgreSQL database for trials; default: SQLite")
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--memory-jobs", type=int, default=500)
    parser.add_argument("--load-seconds", type=float, default=20)
    settings = parser.parse_args()
    print("| Measure | Result |\n| --- | --- |")
    with serve(settings.database_url) as server, pickwave.Client(server.address) as client:
        for rows in (
            overheads(client),
            burst(server, settings.jobs, settings.clients),
            memory(server, settings.memory_jobs, settings.clients),
            under_load(server, client, settings.load_seconds),
        ):
            for measure, result in rows:
                print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
