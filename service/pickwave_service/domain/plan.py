"""A plan with all its times and figures. Times are seconds after the problem's start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from pickwave_service.domain.options import Goal
from pickwave_service.domain.problem import Order


def significant(total: float) -> float:
    """Twelve digits, so that equal sums compare equal in whatever order they were added."""
    return float(f"{total:.12g}")


class Pick(NamedTuple):
    order_id: str
    line_id: str
    sku: str
    quantity: float
    tote: int
    part_id: str = ""


class Stop(NamedTuple):
    location_id: str
    arrival_s: float
    picks: tuple[Pick, ...]


@dataclass(frozen=True, slots=True)
class Tour:
    warehouse_id: str
    picker_id: str
    start_s: float
    end_s: float
    distance_m: float
    stops: tuple[Stop, ...]


@dataclass(frozen=True, slots=True)
class Batch:
    id: str
    order_ids: tuple[str, ...]
    destination_id: str
    tours: tuple[Tour, ...]
    ready_s: float
    delivery_s: float
    is_provisional: bool = False


@dataclass(frozen=True, slots=True)
class Trip:
    truck_id: str
    destination_id: str
    batch_ids: tuple[str, ...]
    loading_start_s: float
    delivery_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Costs:
    walking: float = 0.0
    batches: float = 0.0
    trips: float = 0.0
    fixed: float = 0.0
    wages: float = 0.0

    @property
    def total(self) -> float:
        return significant(self.walking + self.batches + self.trips + self.fixed + self.wages)


@dataclass(frozen=True, slots=True)
class Workload:
    """The tours of one picker, or of one warehouse."""

    id: str
    tour_count: int
    distance_m: float
    finish_s: float | None


class Service(NamedTuple):
    """What a plan misses and defers."""

    missed_priority: float = 0.0
    deferred_priority: float = 0.0
    missed_count: int = 0
    deferred_count: int = 0

    def rank(self, goal: Goal) -> tuple[float, float]:
        """Rule 9: plans are compared by this before any objective. Lower is better."""
        return self.missed_priority if goal.ranks_missed else 0.0, self.deferred_priority

    def plus(self, other: "Service") -> "Service":
        return Service(
            significant(self.missed_priority + other.missed_priority),
            significant(self.deferred_priority + other.deferred_priority),
            self.missed_count + other.missed_count,
            self.deferred_count + other.deferred_count,
        )


class DeferralReason(Enum):
    """Each value says it to a user."""

    RELEASED_TOO_LATE = "It is released too late for any picker to finish it within a shift."
    TOO_LONG_FOR_SHIFT = "Even alone, its tour fits the shift of no picker who may take it."
    NO_PRIORITY = "Its priority is 0, so leaving it saves time or money and loses nothing."
    NOT_ENOUGH_TIME = "The pickers' hours, or the batches allowed, went to other orders."


class DeferredOrder(NamedTuple):
    order_id: str
    reason: DeferralReason


class MissedOrder(NamedTuple):
    order_id: str
    unavoidable: bool


@dataclass(frozen=True, slots=True)
class Prospects:
    """What is proven of single orders, by their number in the problem."""

    always_missed: frozenset[int] = frozenset()
    always_deferred: Mapping[int, DeferralReason] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Metrics:
    time_score_s: float
    costs: Costs
    distance_m: float
    makespan_s: float
    mean_delivery_s: float
    order_count: int
    late_order_count: int
    total_lateness_s: float
    used_truck_count: int
    pickers: tuple[Workload, ...]
    warehouses: tuple[Workload, ...]
    service: Service = Service()  # noqa: RUF009 - a named tuple is immutable


@dataclass(frozen=True, slots=True)
class Plan:
    batches: tuple[Batch, ...]
    trips: tuple[Trip, ...]
    metrics: Metrics
    deferred_orders: tuple[DeferredOrder, ...] = ()
    missed_orders: tuple[MissedOrder, ...] = ()
    parts: tuple[Order, ...] = ()
    """Of the orders that were split."""
    last_batch_number: int = 0
    """Set by a re-plan."""
