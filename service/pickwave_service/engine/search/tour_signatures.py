"""Keeps each tour's sketch at hand: the bits that its orders set, and those set by several."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.bits import Bits, load_bits, store_bits, weigh_bits
from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.state import NONE, State, tour_of
from pickwave_service.engine.search.surrogates import METRES


@inlined
def sketch_of(s: State, order: int, site: int) -> Bits:
    """Empty for NONE."""
    return load_bits(s.sketches[0 if order == NONE else s.sketch_rows[order, site]])


@inlined
def united(s: State, site: int, orders: NDArray[np.int32]) -> Bits:
    union = sketch_of(s, NONE, site)
    for order in orders:
        union = union | load_bits(s.sketches[s.sketch_rows[order, site]])
    return union


@inlined
def sketched_m(s: State, site: int, sketch: Bits) -> float:
    return weigh_bits(s.sketch_weights[site], sketch) * METRES


@inlined
def added_m(s: State, order: int, batch: int, site: int, leaving: int) -> float:
    """What the order adds to the batch's tour once `leaving`, which may be NONE, has left."""
    footprint = s.footprints[tour_of(s, batch, site) - s.control[0].tours]
    kept = load_bits(footprint[1]) | (load_bits(footprint[0]) & ~sketch_of(s, leaving, site))
    return sketched_m(s, site, sketch_of(s, order, site) & ~kept)


@kernel
def renew_footprints(s: State, batch: int) -> None:
    """Also works out what each of the batch's orders would save by leaving."""
    for site in range(len(s.crews)):
        order = s.nodes[batch].first
        by_any = by_several = sketch_of(s, NONE, site)
        while order != NONE:
            own, order = sketch_of(s, order, site), s.nodes[order].next
            by_any, by_several = by_any | own, by_several | (by_any & own)
        footprint = s.footprints[tour_of(s, batch, site) - s.control[0].tours]
        store_bits(footprint[0], by_any)
        store_bits(footprint[1], by_several)
    order = s.nodes[batch].first
    while order != NONE:
        saving = s.savings[order]
        saving.cost = saving.seconds = 0.0
        for site in range(len(s.crews)):
            crew, lines = s.crews[site], s.parts[order, site].lines
            if lines:
                length_m = added_m(s, order, batch, site, order)
                alone = s.nodes[tour_of(s, batch, site)].lines == lines
                saving.cost += length_m * crew.cost_per_m
                saving.seconds += length_m * crew.pace_s_per_m + lines * crew.line_s
                saving.seconds += alone * crew.setup_s
        order = s.nodes[order].next
    s.control[0].effort += 20 * s.nodes[batch].size * len(s.crews)
