"""A plan as a caller stated it. Nothing here is checked, and None stands for left out."""

from dataclasses import dataclass
from typing import NamedTuple


class DraftPick(NamedTuple):
    order_id: str
    quantity: float | None


class DraftStop(NamedTuple):
    location_id: str
    picks: tuple[DraftPick, ...] = ()


@dataclass(frozen=True, slots=True)
class DraftTour:
    picker_id: str
    warehouse_id: str = ""
    stops: tuple[DraftStop, ...] = ()
    start_s: float | None = None
    end_s: float | None = None
    distance_m: float | None = None


@dataclass(frozen=True, slots=True)
class DraftBatch:
    id: str
    order_ids: tuple[str, ...]
    tours: tuple[DraftTour, ...]
    destination_id: str = ""
    ready_s: float | None = None
    delivery_s: float | None = None


@dataclass(frozen=True, slots=True)
class DraftTrip:
    truck_id: str
    batch_ids: tuple[str, ...]
    destination_id: str = ""
    loading_start_s: float | None = None
    delivery_s: float | None = None
    end_s: float | None = None


@dataclass(frozen=True, slots=True)
class Draft:
    batches: tuple[DraftBatch, ...]
    trips: tuple[DraftTrip, ...]
    time_score_s: float | None = None
    total_cost: float | None = None
