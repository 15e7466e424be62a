"""A plan as a caller stated it. Nothing here is checked, and None stands for left out."""

from dataclasses import dataclass
from typing import NamedTuple


class StatedPick(NamedTuple):
    order_id: str
    quantity: float | None


class StatedStop(NamedTuple):
    location_id: str
    picks: tuple[StatedPick, ...] = ()


@dataclass(frozen=True, slots=True)
class StatedTour:
    picker_id: str
    warehouse_id: str = ""
    stops: tuple[StatedStop, ...] = ()
    start_s: float | None = None
    end_s: float | None = None
    distance_m: float | None = None


@dataclass(frozen=True, slots=True)
class StatedBatch:
    id: str
    order_ids: tuple[str, ...]
    tours: tuple[StatedTour, ...]
    destination_id: str = ""
    ready_s: float | None = None
    delivery_s: float | None = None


@dataclass(frozen=True, slots=True)
class StatedTrip:
    truck_id: str
    batch_ids: tuple[str, ...]
    destination_id: str = ""
    loading_start_s: float | None = None
    delivery_s: float | None = None
    end_s: float | None = None


@dataclass(frozen=True, slots=True)
class StatedPlan:
    batches: tuple[StatedBatch, ...]
    trips: tuple[StatedTrip, ...]
    time_score_s: float | None = None
    total_cost: float | None = None
    deferred_order_ids: tuple[str, ...] = ()
    missed_priority: float | None = None
    deferred_priority: float | None = None
