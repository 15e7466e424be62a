"""A plan with all its times and figures. Times are seconds after the problem's start."""

from dataclasses import dataclass
from typing import NamedTuple


def significant(total: float) -> float:
    """Twelve digits, so that equal sums compare equal in whatever order they were added."""
    return float(f"{total:.12g}")


class Pick(NamedTuple):
    order_id: str
    line_id: str
    sku: str
    quantity: float
    tote: int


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

    @property
    def total(self) -> float:
        return significant(self.walking + self.batches + self.trips + self.fixed)


@dataclass(frozen=True, slots=True)
class Workload:
    """The tours of one picker, or of one warehouse."""

    id: str
    tour_count: int
    distance_m: float
    finish_s: float | None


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


@dataclass(frozen=True, slots=True)
class Plan:
    batches: tuple[Batch, ...]
    trips: tuple[Trip, ...]
    metrics: Metrics
