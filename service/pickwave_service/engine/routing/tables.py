"""The arrays that the routing kernels read and work in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.kernels.decorators import Records

# How a warehouse's tours are found.
ONE_BLOCK, BLOCKS, NARROW_GRAPH, NETWORK = range(4)

# The `block` of a dummy stop, which has no pick. A dock between two aisles has no aisle of its own,
# and the aisles on either side of it may be worth walking even when nothing is picked in them.
BESIDE_DOCK, DOCK_BETWEEN_AISLES = -1, -2

# The most stops, the dock apart, that Held-Karp takes: while searching, and for a returned plan.
# A tour in stages may have as many runs in each stage, which must fit `kernels.lanes.LANES`.
EXACT_STOPS, EXACT_STOPS_IN_PLAN = 9, 12

# The side of the table of legs, for a tour in stages.
MOST_NODES = 201
# The rows of `paths`: the nodes with the most outlying of each stage first, a path, the best path.
SPREAD, PATH, BEST = range(3)

WAREHOUSE = np.dtype(
    [
        ("kind", "i8"),
        ("first_stop", "i8"),
        ("stop_count", "i8"),
        ("dock", "i8"),  # Like all stop numbers, counted within the warehouse.
        ("dock_margin", "i8"),  # Stops on each side of the dock's number that every tour has.
        ("dock_row", "i8"),
        ("spur_m", "f8"),  # From the real dock to the dock's stop.
        ("first_number", "i8"),  # Of its cross aisles, or of its distance table.
        ("row_count", "i8"),
        ("first_step", "i8"),
        ("step_count", "i8"),
        ("first_visit", "i8"),
        ("visit_count", "i8"),  # 0 without sequence classes, one-way aisles and a drop-off point.
        ("directed", "i8"),  # Whether it has one of the last two, which no sweep knows.
        ("end_spur_m", "f8"),  # From a tour's last stop to the real drop-off point or dock.
    ]
)

# A spot where a picker stands. Numbered along the sweep, so that sorted stops are in its order.
# In a narrow graph, `block` is the step and `y` the distance along that step's walkway.
STOP = np.dtype([("x", "f8"), ("y", "f8"), ("block", "i8")])

# A stop in one stage of a tour. All but the first two fields are for aisles.
VISIT = np.dtype(
    [("stage", "i4"), ("stop", "i4"), ("x", "f8"), ("y", "f8")]
    # The cross aisles by which it is left and entered. In a one-way aisle, the other is the same.
    + [(name, "f8") for name in ("exit_y", "other_exit_y", "entry_y", "other_entry_y")]
    # The x of the nearest aisles that may be walked up, and down. Its own counts on both sides.
    + [(name, "f8") for name in ("up_left", "up_right", "down_left", "down_right")]
)

# The visits `first` through `last` of the tour at hand, which are walked in one go.
RUN = np.dtype([("first", "i4"), ("last", "i4"), ("stage", "i8"), ("length_m", "f8")])

# The lines of one order in one warehouse.
PART = np.dtype(
    [
        ("key", "u8"),  # Random, so that the XOR of parts names their tour.
        ("first", "i4"),
        ("last", "i4"),
        ("lines", "i8"),
        ("load", "f8", LOAD_DIMENSIONS),
    ]
)

# One walkway of a sweep, with the stops `first` to `last` of the tour on it.
STEP = np.dtype(
    [
        ("operation", "i4"),
        ("start", "i4"),
        ("end", "i4"),
        ("first", "i4"),
        ("last", "i4"),
        ("widest_gap", "i4"),  # The stop that follows it.
        ("length_m", "f8"),
        ("cost", "f8", 6),  # Of each way to walk it.
    ]
)

MEMO = np.dtype([("key", "u8"), ("length_m", "f8")])

# Effort is counted in rough nanoseconds, so that work can be shared out without reading a clock.
# `measurer` is the address of the kernel that measures a tour.
STATUS = np.dtype(
    [(name, "i8") for name in ("effort", "lower_bounds", "inexact_tours", "width", "measurer")]
)


class RoutingTables(NamedTuple):
    """The fixed tables of all warehouses, and one thread's scratch space."""

    warehouses: Records
    stops: Records
    parts: Records  # By order and warehouse.
    part_stops: NDArray[np.int32]
    visits: Records
    part_visits: NDArray[np.int32]  # Like `part_stops`, in a warehouse that has visits.
    numbers: NDArray[np.float64]  # For each warehouse: its cross aisles' y, or its distance table.
    graph_steps: Records
    transitions: NDArray[np.uint8]
    transition_counts: NDArray[np.uint16]
    status: Records
    memo: Records
    marks: NDArray[np.uint64]  # A bit for each stop, to sort a tour's stops.
    tour: NDArray[np.int32]  # The stops, or the visits, of the tour at hand.
    steps: Records
    reached: NDArray[np.float64]  # By step and state.
    costs: NDArray[np.float64]  # Scratch space, as are all that follow.
    links: NDArray[np.int32]
    runs: Records
    legs: NDArray[np.float64]  # By node and node.
    stage_starts: NDArray[np.int64]
    paths: NDArray[np.uint16]
