"""What a solve reports: on the way, and at its end."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from pickwave_service.domain.options import Goal, Reference
from pickwave_service.domain.plan import Metrics, Pick, Plan, Service


class Phase(Enum):
    PREPARING = "preparing"
    PAYOFF_TIME = "payoff-time"
    PAYOFF_COST = "payoff-cost"
    GOAL = "goal"


class TerminationReason(Enum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time-limit"
    ITERATION_LIMIT = "iteration-limit"
    CANCELLED = "cancelled"
    ENGINE_FAILURE = "engine-failure"
    INFEASIBLE = "infeasible"
    NO_PLAN_FOUND = "no-plan-found"
    STEADY = "steady"


@dataclass(frozen=True, slots=True)
class Objective:
    """None stands for unknown."""

    value: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    gap: float | None = None


class CutOffBound(NamedTuple):
    due_s: float
    least_missed_count: int
    """Of the orders that are due then or earlier."""


@dataclass(frozen=True, slots=True)
class Certificate:
    """What is proven, in the user's units. None stands for unknown."""

    least_time_score_s: float | None = None
    least_total_cost: float | None = None
    joint_gap: float | None = None
    least_missed_priority: float | None = None
    least_deferred_priority: float | None = None
    least_missed_count: int | None = None
    cut_offs: tuple[CutOffBound, ...] = ()


@dataclass(frozen=True, slots=True)
class Work:
    iterations: int = 0
    cuts: int = 0
    columns: int = 0
    nodes: int = 0


@dataclass(frozen=True, slots=True)
class Progress:
    elapsed_s: float
    phase: Phase
    objective: Objective = field(default_factory=Objective)
    time_score_s: float | None = None
    total_cost: float | None = None
    work: Work = field(default_factory=Work)
    plan_source: str = ""
    service: Service | None = None
    certificate: Certificate = field(default_factory=Certificate)


@dataclass(frozen=True, slots=True)
class Baseline:
    name: str
    metrics: Metrics
    batch_count: int
    trip_count: int
    exceeds_max_batches: bool


@dataclass(frozen=True, slots=True)
class Satisfaction:
    time: float
    cost: float


class Handover(NamedTuple):
    batch_id: str
    warehouse_id: str
    previous_picker_id: str
    picker_id: str


class PutBack(NamedTuple):
    batch_id: str
    warehouse_id: str
    location_id: str
    picker_id: str
    pick: Pick


class Changes(NamedTuple):
    """From the previous plan. The schema describes each field."""

    new_batch_ids: tuple[str, ...]
    changed_batch_ids: tuple[str, ...]
    dissolved_batch_ids: tuple[str, ...]
    handovers: tuple[Handover, ...]
    at_risk_order_ids: tuple[str, ...]
    put_backs: tuple[PutBack, ...]
    cancelled_order_ids: tuple[str, ...]
    new_order_ids: tuple[str, ...]
    reprint_batch_ids: tuple[str, ...]
    waiting_batch_ids: tuple[str, ...]
    unstarted_batch_count: int


@dataclass(frozen=True, slots=True)
class Solution:
    goal: Goal
    reason: TerminationReason
    detail: str
    elapsed_s: float
    plan: Plan | None = None
    objective: Objective = field(default_factory=Objective)
    reference: Reference | None = None
    satisfaction: Satisfaction | None = None
    warnings: tuple[str, ...] = ()
    work: Work = field(default_factory=Work)
    plan_source: str = ""
    bound_source: str = ""
    baseline: Baseline | None = None
    history: tuple[Progress, ...] = ()
    changes: Changes | None = None
    certificate: Certificate = field(default_factory=Certificate)
