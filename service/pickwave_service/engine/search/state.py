"""A plan as a forest of linked nodes that the kernels edit, with a journal to undo a move.

    truck -> trips -> batches -> orders        picker -> tours

Children are in sequence. Orders are the first nodes, so an order's node has the order's number.
Each batch owns one tour node for each warehouse, which is attached while it has lines there.
Deferred orders are in batches too, which have no trip and whose tours have no picker.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.kernels.decorators import Record, Records, inlined, kernel
from pickwave_service.engine.kernels.intrinsics import copy_record

NONE = -1

_OWN_FIELDS = np.dtype(
    [
        *((link, "i4") for link in ("number", "parent", "first", "last", "previous", "next")),
        ("size", "i4"),  # Children.
        ("lines", "i4"),  # Of a tour.
        ("journalled", "i4"),
        ("regrouped", "i4"),  # Of a batch whose orders changed in this move.
        ("key", "u8"),  # Of a tour: names its orders.
        ("length_m", "f8"),  # Of a tour.
        ("extra_s", "f8"),  # Of a tour. With `lines`, its `LineWork`.
        ("residual_m", "f8"),  # Of a tour: its length less its estimate, when last measured.
        ("ready_s", "f8"),  # A tour's release; the end of picking for a batch or a trip.
        ("end_s", "f8"),  # A tour's end; the delivery of a batch or a trip.
        ("score", "f8"),  # A batch's share of Z1.
        ("cost", "f8"),  # The node's own share of Z2.
        ("load", "f8", LOAD_DIMENSIONS),  # Of a tour.
        ("overload", "f8"),  # A tour's, in parts of the largest capacity; a picker's overtime.
    ]
)
# A batch keeps these in the place of a tour's load, since every move copies whole nodes.
_SERVICE_FIELDS = ("missed", "deferred", "tardiness", "kept")
_FIELDS: Any = dict(_OWN_FIELDS.fields or {})
_FIELDS |= {name: ("f8", _FIELDS["load"][1] + 8 * at) for at, name in enumerate(_SERVICE_FIELDS)}
NODE = np.dtype(_FIELDS)

CONTROL = np.dtype(
    [
        # The first node of each kind, in order. Unused batches and trips, and deferred batches,
        # hang under the last three.
        *((kind, "i8") for kind in ("batches", "tours", "trips", "pickers", "trucks")),
        ("spare_batches", "i8"),
        ("spare_trips", "i8"),
        ("deferred_batches", "i8"),
        ("least_batches", "i8"),  # With fewer, some batch stays overloaded whatever else moves.
        ("max_batches", "i8"),
        ("max_orders", "i8"),
        ("per_batch", "i8"),
        ("lateness_weight", "f8"),
        ("has_part_terms", "i8"),  # Whether any order takes extra time, or is committed.
        ("change_price", "f8"),  # The loss of changing one batch of the previous plan.
        ("kept", "f8"),  # How many of those are as they were.
        # A `Refund`. Its rate is in units of Z1.
        *((name, "f8") for name in ("refund_rate", "refund_from_s", "refund_span_s")),
        ("timed", "i8"),  # Times are left stale while the goal ignores them.
        ("planes", "f8", (2, 3)),
        # For screening: the loss of a unit of Z1 and of Z2, and of a second's delay at the start.
        *((price, "f8") for price in ("time_price", "cost_price", "delay_price")),
        ("batch_loss", "f8"),  # About what one batch adds to the loss.
        ("horizon_s", "f8"),  # About when picking ends.
        ("screen_limit", "f8"),
        ("pass_rate", "f8"),
        ("surrogate_error", "f8"),  # How far an estimate may be off.
        ("surrogate_only", "i8"),  # Whether estimates stand in for exact tours.
        ("overload_limit", "f8"),
        ("penalty_weight", "f8"),
        ("overloaded", "i8"),  # How many tours are.
        ("copied_at", "i8"),  # The effort at which the best plan was last set aside.
        ("score", "f8"),
        ("cost", "f8"),
        ("best_loss", "f8"),
        ("ranked", "i8"),  # Whether missed or deferred priority can differ between plans.
        ("next_shift_s", "f8"),
        # The rank of the current plan, of the best one seen, and of the best that anyone knows.
        *((name, "f8") for name in ("missed", "best_missed", "target_missed")),
        *((name, "f8") for name in ("deferred", "best_deferred", "target_deferred")),
        ("rank_tolerance", "f8"),
        *((name, "f8") for name in ("missed_weight", "deferred_weight", "least_service_weight")),
        ("service_unit", "f8"),  # What the parameters of those weights are multiples of.
        ("deferred_share", "f8"),
        ("waiting_price", "f8"),  # For screening: the loss of a second's wait for a release.
        ("drift", "f8"),  # What the accepted moves have added to the loss and the penalties.
        ("loading_limit", "f8"),  # The most that a move made by Python may add to them.
        ("journal_size", "i8"),
        ("random", "u8"),
        ("effort", "i8"),
    ]
)

# What an exchange does to one batch: two orders that join, two that leave, and the size after.
CHANGE = np.dtype([("batch", "i8"), ("orders", "i8", 4), ("size", "i8"), ("more_overload", "f8")])

# By order: when it counts as missed, and what deferring it takes off Z1.
SERVICE_TERMS = np.dtype([("deadline_s", "f8"), ("overdue_s", "f8")])

# What a batch is spared if an order leaves it.
SAVING = np.dtype([("cost", "f8"), ("seconds", "f8")])

# Where an order stands in `peers`, which sorts each group's orders by similarity, and where those
# of its group and of its destination begin and end.
RANK = np.dtype([(name, "i4") for name in ("at", "first", "last", "lane_first", "lane_last")])

# By order and warehouse: its batch in the previous plan, that batch's size, and who walked it.
PREVIOUS = np.dtype([("batch", "i4"), ("size", "i4"), ("picker", "i4"), ("weight", "f4")])


class Refund(NamedTuple):
    """What comes off Z1 for each unit of cost that is spent on the empty part of a cart."""

    rate: float
    from_s: float
    span_s: float
    """It grows from nothing to the rate as the batch's delivery moves through this time."""


class State(NamedTuple):
    nodes: Records
    journal: Records  # Each node that the move has edited, as it was before.
    control: Records
    orders: Records
    parts: Records
    pickers: Records
    picker_groups: Records
    trucks: Records
    destinations: Records
    breaks: NDArray[np.float64]  # By picker's number.
    service_terms: Records
    order_terms: Records  # These three are those of `Restrictions`.
    part_terms: Records
    eligible: NDArray[np.bool_]
    cargo: NDArray[np.float64]  # These two are those of `TruckLoads`.
    truck_limits: NDArray[np.float64]
    previous: Records
    ranks: Records
    peers: NDArray[np.int32]  # The orders that moves may draw.
    changes: Records
    assumed_m: NDArray[np.float64]  # By change and warehouse: screening's estimate of the tour.
    signature_rows: NDArray[np.int32]
    signatures: NDArray[np.uint64]
    surrogate_weights: NDArray[np.int64]
    tour_signatures: NDArray[np.uint64]  # By tour: the bits of any of its orders, and of several.
    savings: Records
    window: NDArray[np.int64]  # The batches being scanned.


@inlined
def edit(s: State, number: int) -> Record:
    """The node, noted in the journal so that it may be changed."""
    node = s.nodes[number]
    if not node.journalled:
        control = s.control[0]
        copy_record(s.journal[control.journal_size], node)
        control.journal_size += 1
        node.journalled = 1
    return node


@inlined
def keep_edits(s: State) -> None:
    for at in range(s.control[0].journal_size):
        node = s.nodes[s.journal[at].number]
        node.journalled = node.regrouped = 0
    s.control[0].journal_size = 0


@inlined
def undo_edits(s: State) -> None:
    for at in range(s.control[0].journal_size):
        copy_record(s.nodes[s.journal[at].number], s.journal[at])
    s.control[0].journal_size = 0


@kernel
def detach(s: State, number: int) -> None:
    node = edit(s, number)
    if node.parent == NONE:
        return
    parent = edit(s, node.parent)
    parent.size -= 1
    if node.previous == NONE:
        parent.first = node.next
    else:
        edit(s, node.previous).next = node.next
    if node.next == NONE:
        parent.last = node.previous
    else:
        edit(s, node.next).previous = node.previous
    node.parent = node.previous = node.next = NONE


@kernel
def attach(s: State, number: int, new_parent: int, after: int) -> None:
    """Move the node behind the child `after`, or to the front if that is NONE."""
    if after == number:
        return
    detach(s, number)
    node, parent = s.nodes[number], edit(s, new_parent)
    parent.size += 1
    node.parent, node.previous = new_parent, after
    if after == NONE:
        node.next, parent.first = parent.first, number
    else:
        node.next = s.nodes[after].next
        edit(s, after).next = number
    if node.next == NONE:
        parent.last = number
    else:
        edit(s, node.next).previous = number


@kernel
def swap_places(s: State, one: int, other: int) -> None:
    parent, after = s.nodes[one].parent, s.nodes[one].previous
    if after == other:
        attach(s, other, parent, one)
    else:
        attach(s, one, s.nodes[other].parent, other)
        attach(s, other, parent, after)


@inlined
def tour_of(s: State, batch: int, warehouse: int) -> int:
    return int(
        s.control[0].tours + (batch - s.control[0].batches) * len(s.picker_groups) + warehouse
    )


@inlined
def is_deferred(s: State, batch: int) -> bool:
    return bool(s.nodes[batch].parent == s.control[0].deferred_batches)


@inlined
def is_committed(s: State, batch: int) -> bool:
    return bool(s.order_terms[s.nodes[batch].first].committed)


@inlined
def destination_of(s: State, batch: int) -> int:
    return int(s.orders[s.nodes[batch].first].destination)


@inlined
def chance(s: State) -> float:
    """Uniform in [0, 1), by SplitMix64."""
    s.control[0].random += np.uint64(0x9E3779B97F4A7C15)
    bits = s.control[0].random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inlined
def below(s: State, count: int) -> int:
    return int(chance(s) * count)


@kernel
def any_child(s: State, parent: int) -> int:
    child = s.nodes[parent].first
    for _ in range(below(s, s.nodes[parent].size)):
        child = s.nodes[child].next
    return int(child)


@kernel
def last_ending_by(s: State, parent: int, moment_s: float) -> int:
    """The last child before the first that ends after the moment, or NONE."""
    found, child = NONE, s.nodes[parent].first
    while child != NONE and s.nodes[child].end_s <= moment_s:
        found, child = child, s.nodes[child].next
    return found
