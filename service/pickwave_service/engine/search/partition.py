"""Cuts a plan's batches into disjoint parts, one for each thread, and joins the results.

A part is given to the kernels as the only orders that they draw. Where a tour's time matters and
no truck ties the pickers together, a part also has pickers of its own in the busiest warehouse,
so that two threads never use up the same spare minutes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import Records, entry
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.search.order_moves import regroup
from pickwave_service.engine.search.parameters import TEAM
from pickwave_service.engine.search.scanning import WINDOW
from pickwave_service.engine.search.state import NONE, RANK, State

Numbers = NDArray[np.int64]


class Part(NamedTuple):
    """Fields of a `State`."""

    peers: NDArray[np.int32]
    ranks: Records
    pickers: Records
    window: Numbers


def ranks_of(peers: NDArray[np.int32], group_of: Numbers, destination_of: Numbers) -> Records:
    """By order, for `peers` that are sorted by group, and so by destination."""
    ranks = np.zeros(len(group_of), RANK)
    ranks["at"][peers] = np.arange(len(peers))
    for prefix, own in (("", group_of[peers]), ("lane_", destination_of[peers])):
        sizes = np.bincount(own)
        ends = np.cumsum(sizes)
        ranks[f"{prefix}first"][peers], ranks[f"{prefix}last"][peers] = (
            (ends - sizes)[own],
            ends[own],
        )
    return ranks


def partition(s: State, most: int, rng: np.random.Generator) -> list[Part]:
    """Up to `most` parts, drawn anew at each call. The first has the deferred orders."""
    control, batch_of = s.control[0], s.nodes["parent"][s.peers] - s.control[0]["batches"]
    batches = s.nodes[control["batches"] : control["tours"]]
    planned = np.flatnonzero(
        (batches["size"] > 0) & (batches["parent"] != control["deferred_batches"])
    )
    count = min(most, len(planned) // TEAM.least_batches)
    if count < 2:
        return []
    owner, picker_owner = np.zeros(len(batches), int), np.full(len(s.pickers), NONE)
    turns = rng.permutation(count)
    owner[planned[_related_first(s, planned, rng)]] = turns[
        np.arange(len(planned)) * count // len(planned)
    ]
    if control["timed"] and not len(s.trucks):
        _follow_pickers(s, count, rng, owner, picker_owner)
    parts = []
    for number in range(count):
        own, pickers = owner[batch_of] == number, s.pickers.copy()
        pickers["capacity"][(picker_owner != NONE) & (picker_owner != number)] = -1.0
        if own.any():
            peers, window = s.peers[own], rng.choice(batch_of[own], WINDOW) + control["batches"]
            ranks = ranks_of(peers, s.order_terms["group"], s.orders["destination"])
            parts.append(Part(peers, ranks, pickers, window))
    return parts


def _related_first(s: State, planned: Numbers, rng: np.random.Generator) -> Numbers:
    """Sorts batches by group, and then by time or at random."""
    control = s.control[0]
    batches = s.nodes[control["batches"] + planned]
    key = rng.random(len(planned))
    if control["timed"]:
        key = (batches["ready_s"] / (batches["ready_s"].max() + 1.0) + key[0]) % 1.0
    group_of = s.order_terms["group"]
    return np.lexsort([key, rng.permutation(group_of.max() + 1)[group_of[batches["first"]]]])


def _follow_pickers(
    s: State, count: int, rng: np.random.Generator, owner: Numbers, picker_owner: Numbers
) -> None:
    """Shares out the busiest warehouse's pickers, and gives each batch to its picker's owner."""
    control, width = s.control[0], len(s.picker_groups)
    tours = s.nodes[control["tours"] : control["trips"]].reshape(-1, width)
    warehouse = tours["lines"].sum(axis=0).argmax()
    first, last = s.picker_groups[["first", "last"]][warehouse]
    if last - first >= count * TEAM.least_pickers:
        picker_owner[first:last] = rng.permutation(last - first) % count
        picker_of = tours["parent"][:, warehouse]
        walked = picker_of != NONE
        owner[walked] = picker_owner[picker_of[walked] - control["pickers"]]


@entry
def move_orders(state: State, orders: NDArray[np.int32], batches: NDArray[np.int32]) -> None:
    """Put each order into its batch. The next run of the annealer takes that as one move."""
    s = by_reference(state)
    for at in range(len(orders)):
        if s.nodes[orders[at]].parent != batches[at]:
            regroup(s, orders[at], batches[at])
