"""A problem as the caller stated it, with defaults filled in.

Times are seconds after the problem's start, and may be negative. Nothing here is checked:
`validation` does that, and everything behind it takes a checked problem.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from operator import le
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.stated_plan import StatedPlan

# A load may pass a capacity by this much, since callers' amounts come with rounding errors.
_LOAD_SLACK = 1e-6
# An order's load is rounded up to a multiple of this. Sums of up to eight million are then exact,
# so whether a load fits never depends on the order in which it was added up.
LOAD_STEP = 2.0**-30
# Times are returned to the microsecond, so less than that is neither late nor an overlap.
TIME_SLACK_S = 1e-6
ANY_NUMBER = 2**31 - 1


class Point(NamedTuple):
    x: float
    y: float


@dataclass(frozen=True, slots=True)
class Location:
    id: str
    position: Point | None = None
    node_id: str = ""
    required_skills: frozenset[str] = frozenset()
    extra_pick_s: float = 0.0


class AisleDirection(Enum):
    BOTH = "both"
    UP = "up"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class AisleLayout:
    dock: Point
    aisle_x: tuple[float, ...]
    cross_aisle_y: tuple[float, ...]
    aisle_directions: tuple[AisleDirection, ...] = ()
    """None, or one for each aisle."""
    drop_off: Point | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    from_id: str
    to_id: str
    length_m: float
    one_way: bool = False


@dataclass(frozen=True, slots=True)
class GraphLayout:
    node_ids: tuple[str, ...]
    edges: tuple[Edge, ...]
    dock_node_id: str
    drop_off_node_id: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class MatrixLayout:
    distances_m: NDArray[np.float64]
    """Flat: row by row over the dock, then the locations."""
    ends_at_drop_off: bool = False
    """Whether the first column leads to a drop-off point, and not back to the dock."""


Layout = AisleLayout | GraphLayout | MatrixLayout


@dataclass(frozen=True, slots=True)
class Warehouse:
    id: str
    locations: tuple[Location, ...]
    layout: Layout | None
    """None only in a problem that fails validation."""


class Load(NamedTuple):
    """What a tour or a trip carries or, as a capacity, the most that it may."""

    totes: float = math.inf
    units: float = math.inf
    weight_kg: float = math.inf
    volume_m3: float = math.inf
    lines: float = math.inf

    def fits(self, capacity: "Load") -> bool:
        return all(map(le, self, map(load_limit, capacity)))

    @classmethod
    def total(cls, loads: Iterable["Load"]) -> "Load":
        return cls._make(map(sum, zip((0, 0, 0, 0, 0), *loads, strict=True)))


LOAD_DIMENSIONS = len(Load._fields)


@lru_cache(4096)
def load_limit(capacity: float) -> float:
    """The largest load that fits a capacity. Every check of a load compares with this."""
    if capacity == math.inf:
        return capacity
    return math.floor((capacity + _LOAD_SLACK) / LOAD_STEP) * LOAD_STEP


class OrderLine(NamedTuple):
    warehouse_id: str
    location_id: str
    id: str = ""
    sku: str = ""
    quantity: float = 1.0
    weight_kg: float = 0.0
    volume_m3: float = 0.0
    sequence_class: int = 0


class PartOf(NamedTuple):
    """Where a part of a split order comes from."""

    order: "Order"
    line_indices: tuple[int, ...]
    """For each line of the part, its place in the whole order."""


class CommittedTour(NamedTuple):
    """An unstarted tour of a batch that must be kept."""

    warehouse_id: str
    length_m: float
    picker_id: str
    """With `turn`, one way to walk all such tours within the shifts."""
    turn: int
    is_pinned: bool
    """Whether no other picker may walk it."""


class Commitment(NamedTuple):
    """Rule 17. The orders of one `batch_id` form a batch of their own, and are never deferred."""

    batch_id: str
    picked_s: float
    """When the batch's started tours end."""
    tours: tuple[CommittedTour, ...]
    cargo: Load
    """Of the whole order, since its `lines` are only those that are still to be picked."""


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    lines: tuple[OrderLine, ...]
    destination_id: str = ""
    """May be empty when the problem has at most one destination."""
    priority: float = 1.0
    totes: int = 1
    release_s: float = 0.0
    due_s: float = math.inf
    part_of: PartOf | None = field(default=None, hash=False, repr=False)
    """Rule 10. Validation puts a large order's parts in its place."""
    batch_group: str = ""
    commitment: Commitment | None = None
    """Set only in what remains of a day that is under way."""

    @property
    def whole(self) -> "Order":
        """The order as the caller sent it."""
        return self.part_of.order if self.part_of else self

    def is_missed_at(self, delivery_s: float) -> bool:
        return delivery_s > self.due_s + TIME_SLACK_S

    def loads(self) -> dict[str, Load]:
        """What the order adds to a tour, for each warehouse in which it has a line."""
        sums: dict[str, tuple[float, float, float, int]] = {}
        for line in self.lines:
            units, weight, volume, count = sums.get(line.warehouse_id, (0.0, 0.0, 0.0, 0))
            sums[line.warehouse_id] = (
                units + line.quantity,
                weight + line.weight_kg,
                volume + line.volume_m3,
                count + 1,
            )
        return {
            warehouse_id: Load(self.totes, *[math.ceil(a / LOAD_STEP) * LOAD_STEP for a in amounts])
            for warehouse_id, amounts in sums.items()
        }

    def cargo(self) -> Load:
        """Rule 15: what the order adds to a trip."""
        return self.commitment.cargo if self.commitment else Load.total(self.loads().values())


class Break(NamedTuple):
    """A time that was left out is infinite, and fails validation."""

    start_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Picker:
    id: str
    warehouse_id: str
    speed_m_per_s: float = 1.0
    cost_per_m: float = 1.0
    tour_setup_s: float = 0.0
    line_pick_s: float = 0.0
    available_s: float = 0.0
    capacity: Load = Load()  # noqa: RUF009 - a named tuple is immutable
    cost_per_hour: float = 0.0
    shift_end_s: float = math.inf
    breaks: tuple[Break, ...] = ()
    """In any order. They may overlap."""
    skills: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Truck:
    id: str
    capacity_batches: int
    """`ANY_NUMBER` where only `capacity` limits a trip."""
    loading_s: float = 0.0
    fixed_cost: float = 0.0
    cost_per_trip: float = 0.0
    cost_per_batch: float = 0.0
    available_s: float = 0.0
    capacity: Load = Load()  # noqa: RUF009 - a named tuple is immutable


@dataclass(frozen=True, slots=True)
class Destination:
    id: str
    outbound_s: float = 0.0
    return_s: float = 0.0


class TimeMeasure(Enum):
    PER_ORDER = "per-order"
    PER_BATCH = "per-batch"


@dataclass(frozen=True, slots=True)
class Replanning:
    previous: StatedPlan
    freeze_s: float = -math.inf
    pinned_batch_ids: tuple[str, ...] = ()
    change_threshold: float = 0.2
    max_wait_s: float | None = None
    """None: it depends on the goal."""
    safety_margin_s: float = 1800.0

    def has_started(self, start_s: float | None) -> bool:
        """Rule 16."""
        return start_s is not None and start_s < self.freeze_s


@dataclass(frozen=True, slots=True)
class Problem:
    start_ns: int
    """Nanoseconds since the Unix epoch."""
    warehouses: tuple[Warehouse, ...]
    orders: tuple[Order, ...]
    pickers: tuple[Picker, ...]
    trucks: tuple[Truck, ...] = ()
    destinations: tuple[Destination, ...] = ()
    max_orders: int | None = None
    max_batches: int | None = None
    time_measure: TimeMeasure = TimeMeasure.PER_ORDER
    lateness_weight: float = 10.0
    next_shift_s: float = math.inf
    split_large_orders: bool = False
    replanning: Replanning | None = None

    @property
    def may_defer(self) -> bool:
        """Rule 8."""
        return any(picker.shift_end_s < math.inf for picker in self.pickers)

    def whole_orders(self) -> tuple[Order, ...]:
        """The orders as the caller sent them, with each split order in place of its parts."""
        return tuple({order.whole.id: order.whole for order in self.orders}.values())

    def all_destinations(self) -> tuple[Destination, ...]:
        """The destinations, or the nameless one that takes no time to reach."""
        return self.destinations or (Destination(""),)

    def overdue_score_s(self, numbers: Iterable[int] | None = None) -> float:
        """The part of Z1 that is for lateness before the start, which no schedule can change.

        A placeholder such as the year 1970 makes it dwarf the rest, so solves work without it.
        `numbers` limits it to some orders.
        """
        orders = self.orders if numbers is None else map(self.orders.__getitem__, numbers)
        overdue = (order.priority * -order.due_s for order in orders if order.due_s < 0)
        return self.lateness_weight * math.fsum(overdue)

    def special_locations(self) -> dict[tuple[str, str], Location]:
        """By warehouse id and their own: those that need a skill, or take extra time."""
        return {
            (warehouse.id, place.id): place
            for warehouse in self.warehouses
            for place in warehouse.locations
            if place.required_skills or place.extra_pick_s
        }

    def destination_id_of(self, order: Order) -> str:
        return order.destination_id or self.all_destinations()[0].id
