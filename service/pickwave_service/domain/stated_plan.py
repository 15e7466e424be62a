"""A plan as a caller stated it. Nothing here is checked, and None stands for left out."""

from dataclasses import dataclass
from typing import NamedTuple


class StatedPick(NamedTuple):
    order_id: str
    quantity: float | None
    line_id: str = ""
    sku: str = ""
    tote: int = 0
    part_id: str = ""

    @property
    def planned_id(self) -> str:
        """As a batch names it."""
        return self.part_id or self.order_id


class StatedStop(NamedTuple):
    location_id: str
    picks: tuple[StatedPick, ...] = ()
    arrival_s: float | None = None


@dataclass(frozen=True, slots=True)
class StatedTour:
    picker_id: str
    warehouse_id: str = ""
    stops: tuple[StatedStop, ...] = ()
    start_s: float | None = None
    end_s: float | None = None
    distance_m: float | None = None
    is_fact: bool = False
    """Whether the audit passes over it, since it started before a freeze. Likewise below."""


@dataclass(frozen=True, slots=True)
class StatedBatch:
    id: str
    order_ids: tuple[str, ...]
    tours: tuple[StatedTour, ...]
    destination_id: str = ""
    ready_s: float | None = None
    delivery_s: float | None = None
    is_provisional: bool = False
    is_fact: bool = False


@dataclass(frozen=True, slots=True)
class StatedTrip:
    truck_id: str
    batch_ids: tuple[str, ...]
    destination_id: str = ""
    loading_start_s: float | None = None
    delivery_s: float | None = None
    end_s: float | None = None
    is_fact: bool = False


@dataclass(frozen=True, slots=True)
class StatedPlan:
    batches: tuple[StatedBatch, ...]
    trips: tuple[StatedTrip, ...]
    time_score_s: float | None = None
    total_cost: float | None = None
    deferred_order_ids: tuple[str, ...] = ()
    missed_priority: float | None = None
    deferred_priority: float | None = None
    missed_order_ids: tuple[str, ...] = ()
    parts: tuple[tuple[str, str], ...] = ()
    """The id of each part of a split order, with that order's."""
    picker_ids: tuple[str, ...] = ()
    """Of the problem for which it was made, if its metrics list them."""
    last_batch_number: int = 0
