"""What a simulation gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal, TypeAlias

from pickwave._sdk.studies.tables import Record
from pickwave._wording import seconds
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution

RunName: TypeAlias = Literal["re-planned", "first come", "whole day known"]


@dataclass(frozen=True)
class SimulationStep:
    """One re-plan of a replay."""

    freeze_time: datetime
    known_order_count: int
    unstarted_batch_count: int
    """Of the previous plan."""
    changed_batch_count: int
    """Of those: the batches that gained or lost an order, or were dissolved."""
    elapsed_s: float
    """Of the call, as the caller waits for it."""
    has_plan: bool
    """If not, work went on by the previous plan."""


@dataclass(frozen=True)
class SimulationRun:
    """The day under one way to plan it."""

    name: RunName
    problem: Problem = field(repr=False)
    """That of `solution`, to write its documents with."""
    solution: Solution = field(repr=False)
    """Its plan has the whole day, with the times at which work was really done."""
    steps: tuple[SimulationStep, ...] = field(default=(), repr=False)

    @property
    def plan(self) -> Plan:
        return self.solution.plan


@dataclass(frozen=True)
class Simulation:
    """What `simulate` gives."""

    replanned: SimulationRun
    first_come: SimulationRun
    whole_day: SimulationRun
    """One plan that knew every order from the start. Its tours take as long as planned."""
    interval: timedelta
    noise: float
    warnings: tuple[str, ...] = ()

    @property
    def runs(self) -> tuple[SimulationRun, SimulationRun, SimulationRun]:
        return self.replanned, self.first_come, self.whole_day

    def table(self) -> list[Record]:
        """One record for each run, as for `pandas.DataFrame`."""
        return [dict(_cells(run)) for run in self.runs]


def _cells(run: SimulationRun) -> Iterator[tuple[str, str | float]]:
    metrics = run.plan.metrics
    yield "run", run.name
    for name in ("order_count", "missed_order_count", "deferred_order_count", "missed_priority"):
        yield name, getattr(metrics, name)
    for name in ("deferred_priority", "total_cost", "time_score_s", "distance_m"):
        yield name, getattr(metrics, name)
    yield "mean_delivery_s", seconds(metrics.mean_delivery_time)
    yield "batch_count", len(run.plan.batches)
    yield "trip_count", len(run.plan.trips)
    yield "replan_count", len(run.steps)
    yield "unstarted_batch_count", sum(step.unstarted_batch_count for step in run.steps)
    yield "changed_batch_count", sum(step.changed_batch_count for step in run.steps)
