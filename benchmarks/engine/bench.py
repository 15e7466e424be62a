"""Solves one problem at a time through the SDK, and checks what comes back."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import pickwave
from pickwave.generator import generate_problem

# Published optima are rounded.
_ROUNDING = 1e-5


class Settings(NamedTuple):
    folder: Path | None
    rows: list[int]
    seeds: int
    time_scale: float
    checker: list[str]
    days: list[int]


@dataclass(frozen=True)
class Case:
    name: str
    problem: pickwave.Problem
    known: dict[str, float]
    """By goal: the value of a known plan."""
    optimal: bool = False


@dataclass(frozen=True)
class Run:
    solution: pickwave.Solution
    first_plan_s: float
    first_gap_s: float | None
    memory_mb: float

    @property
    def value(self) -> float:
        return self.solution.objective.value

    @property
    def gap(self) -> float:
        objective = self.solution.objective
        return objective.gap if objective.HasField("gap") else float("inf")

    @property
    def proven(self) -> bool:
        optimal = pickwave.TerminationReason.TERMINATION_REASON_OPTIMAL
        return self.solution.termination.reason == optimal

    @property
    def seconds(self) -> float:
        return self.solution.statistics.elapsed.ToTimedelta().total_seconds()

    @property
    def objectives(self) -> tuple[float, float]:
        return self.solution.plan.metrics.time_score_s, self.solution.plan.metrics.total_cost


class Bench:
    def __init__(self, client: pickwave.Client, settings: Settings) -> None:
        self.client, self.settings = client, settings
        self.faults: list[str] = []
        self._runs: dict[str, Run] = {}
        client.solve(generate_problem("tiny", 1), time_limit=1)  # Warms the server.

    def generated(self, kind: Any, size: int) -> Iterator[Case]:
        plans = self._table("paper_plans.csv") if kind == "paper" else []
        known = {
            (int(row["row"]), int(row["seed"])): {
                "fastest": float(row["fastest_time_score_s"]),
                "cheapest": float(row["cheapest_total_cost"]),
            }
            for row in plans
        }
        for seed in range(1, self.settings.seeds + 1):
            name = f"{kind} {size}" + (f", seed {seed}" if self.settings.seeds > 1 else "")
            yield Case(name, generate_problem(kind, size, seed), known.get((size, seed), {}))

    def known_rows(self) -> list[int]:
        return sorted({int(row["row"]) for row in self._table("paper_plans.csv")})

    def published(self, table: str = "optima.csv") -> dict[str, list[Case]]:
        """By the folder that each problem is in."""
        sets: dict[str, list[Case]] = {}
        for row in self._table(table):
            problem = pickwave.read_problem(Path(self.settings.folder or ".") / row["file"])
            cost = float(row.get("optimal_cost") or row["best_known_cost"])
            known = {row.get("goal", "cheapest"): cost}
            case = Case(row["file"], problem, known, "optimal_cost" in row)
            sets.setdefault(Path(row["file"]).parent.name, []).append(case)
        return sets

    def solve(self, case: Case, goal: Any, seconds: float, **options: Any) -> Run:
        """Suites that ask for the same solve share it."""
        key = f"{case.name}, {goal}, {seconds:g} s {options or ''}".strip()
        if key not in self._runs:
            limit = seconds * self.settings.time_scale
            run = self._runs[key] = self._stream(case, goal=goal, time_limit=limit, **options)
            print(
                f"{key}: {run.value:.6g}, gap {run.gap:.2%}, {run.seconds:.1f} s", file=sys.stderr
            )
            self.check(case, run.solution)
            self._check_value(case, goal, run)
            if run.seconds > limit + 1:
                self.faults.append(f"{key}: took {run.seconds:.1f} s")
        return self._runs[key]

    def check(self, case: Case, solution: pickwave.Solution) -> None:
        if not self.settings.checker:
            return
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "problem.json"), Path(folder, "solution.json")
            pickwave.write_problem(case.problem, files[0])
            pickwave.write_solution(solution, files[1])
            answer = subprocess.run(
                [*self.settings.checker, *files], capture_output=True, text=True
            )
        if answer.returncode:
            self.faults.append(f"{case.name}: the checker says {answer.stdout}{answer.stderr}")

    def _stream(self, case: Case, **options: Any) -> Run:
        planned, bounded, memory = [], [], 0
        with self.client.stream(case.problem, **options) as stream:
            for event in stream:
                if isinstance(event, pickwave.Progress):
                    moment_s = event.elapsed.ToTimedelta().total_seconds()
                    planned += [moment_s] * event.objective.HasField("value")
                    bounded += [moment_s] * event.objective.HasField("gap")
                    workers = psutil.Process().children(recursive=True)
                    memory = max([memory, *(worker.memory_info().rss for worker in workers)])
            solution = stream.result()
        end_s = solution.statistics.elapsed.ToTimedelta().total_seconds()
        return Run(
            solution, min(planned, default=end_s), min(bounded, default=None), memory / 2**20
        )

    def _check_value(self, case: Case, goal: str, run: Run) -> None:
        termination, known = run.solution.termination, case.known.get(goal)
        if termination.reason == pickwave.TerminationReason.TERMINATION_REASON_ENGINE_FAILURE:
            self.faults.append(f"{case.name}: {termination.detail}")
        if known and run.solution.objective.lower_bound > known * (1 + _ROUNDING):
            self.faults.append(f"{case.name}: the bound passes the known plan's {known}")
        if known and case.optimal and run.value < known * (1 - _ROUNDING):
            self.faults.append(f"{case.name}: {run.value} is below the optimum {known}")

    def _table(self, name: str) -> list[dict[str, str]]:
        folder = self.settings.folder
        if not (folder and (folder / name).is_file()):
            return []
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8-sig").splitlines()))
