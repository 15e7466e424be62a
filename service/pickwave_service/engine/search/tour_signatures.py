"""Keeps each tour's signature up to date: the bits set by any of its orders, and by several."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.bits import Bits, load_bits, store_bits, weigh_bits
from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.state import NONE, State, tour_of
from pickwave_service.engine.search.surrogates import METRES


@inlined
def signature_of(s: State, order: int, warehouse: int) -> Bits:
    """Empty for NONE."""
    return load_bits(s.signatures[0 if order == NONE else s.signature_rows[order, warehouse]])


@inlined
def united(s: State, warehouse: int, orders: NDArray[np.int32]) -> Bits:
    union = signature_of(s, NONE, warehouse)
    for order in orders:
        union = union | load_bits(s.signatures[s.signature_rows[order, warehouse]])
    return union


@inlined
def surrogate_m(s: State, warehouse: int, signature: Bits) -> float:
    return weigh_bits(s.surrogate_weights[warehouse], signature) * METRES


@inlined
def added_m(s: State, order: int, batch: int, warehouse: int, leaving: int) -> float:
    """What the order adds to the batch's tour once `leaving`, which may be NONE, has left."""
    union = s.tour_signatures[tour_of(s, batch, warehouse) - s.control[0].tours]
    kept = load_bits(union[1]) | (load_bits(union[0]) & ~signature_of(s, leaving, warehouse))
    return surrogate_m(s, warehouse, signature_of(s, order, warehouse) & ~kept)


@kernel
def update_signatures(s: State, batch: int) -> None:
    """Also works out what each of the batch's orders would save by leaving."""
    for warehouse in range(len(s.picker_groups)):
        order = s.nodes[batch].first
        by_any = by_several = signature_of(s, NONE, warehouse)
        while order != NONE:
            own, order = signature_of(s, order, warehouse), s.nodes[order].next
            by_any, by_several = by_any | own, by_several | (by_any & own)
        union = s.tour_signatures[tour_of(s, batch, warehouse) - s.control[0].tours]
        store_bits(union[0], by_any)
        store_bits(union[1], by_several)
    order = s.nodes[batch].first
    while order != NONE:
        saving = s.savings[order]
        saving.cost = saving.seconds = 0.0
        for warehouse in range(len(s.picker_groups)):
            group, lines = s.picker_groups[warehouse], s.parts[order, warehouse].lines
            if lines:
                length_m = added_m(s, order, batch, warehouse, order)
                alone = s.nodes[tour_of(s, batch, warehouse)].lines == lines
                saving.cost += length_m * group.cost_per_m + alone * group.setup_cost
                saving.seconds += length_m * group.pace_s_per_m + lines * group.line_s
                saving.seconds += alone * group.setup_s
        order = s.nodes[order].next
    s.control[0].effort += 20 * s.nodes[batch].size * len(s.picker_groups)
