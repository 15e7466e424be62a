"""Simulated annealing over batches, picker schedules and truck trips together."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.intrinsics import by_reference, copy_record
from pickwave_service.kernels import Records, entry, inlined, kernel, pasted
from pickwave_service.routing.tables import Floor
from pickwave_service.routing.tours import tour_length
from pickwave_service.search.order_moves import (
    dissolve_batch,
    exchange_orders,
    pass_orders_on,
    split_batch,
)
from pickwave_service.search.picker_moves import move_batch, move_tour
from pickwave_service.search.settling import repack, settle_costs, settle_times
from pickwave_service.search.state import NONE, State, chance, keep_edits, tour_of, undo_edits
from pickwave_service.search.truck_moves import change_truck, move_trip, reload_batch

EXCHANGE, PASS_ON, SPLIT, DISSOLVE, TOUR, BATCH, RELOAD, TRIP, TRUCK = range(9)

_MOVE_EFFORT, _EDIT_EFFORT = 90, 30
# Copying the best plan aside may take at most one part in this many of the effort.
_COPY_RARITY = 10


class Workbench(NamedTuple):
    best: Records  # The nodes of the best plan seen.
    members: NDArray[np.int32]
    mix: NDArray[np.int64]  # Kinds of move, each as often as it should be drawn.
    setbacks: NDArray[np.float64]  # How much worse recent moves were, to set the temperature by.


@pasted
def _propose(s: State, kind: int) -> bool:
    if kind == EXCHANGE:
        return exchange_orders(s)
    if kind == PASS_ON:
        return pass_orders_on(s)
    if kind == SPLIT:
        return split_batch(s)
    if kind == DISSOLVE:
        return dissolve_batch(s)
    if kind == TOUR:
        return move_tour(s)
    if kind == BATCH:
        return move_batch(s)
    if kind == RELOAD:
        return reload_batch(s)
    if kind == TRIP:
        return move_trip(s)
    return change_truck(s)


@pasted
def _reroute(s: State, floor: Floor, members: NDArray[np.int32]) -> bool:
    """Repack the regrouped batches and, if they all fit, measure their changed tours."""
    edited = s.control[0].journal_size
    for at in range(edited):
        if s.nodes[s.journal[at].number].regrouped and not repack(s, s.journal[at].number):
            return False
    for at in range(edited):
        batch = s.nodes[s.journal[at].number]
        if batch.regrouped:
            count, order = 0, batch.first
            while order != NONE:
                members[count], count, order = order, count + 1, s.nodes[order].next
            for site in range(len(s.crews)):
                tour = s.nodes[tour_of(s, batch.number, site)]
                if tour.length_m < 0:
                    tour.length_m = tour_length(floor, site, members, count)
    return True


@inlined
def _plane(s: State, plane: int, score: float, cost: float) -> float:
    slopes = s.control[0].planes[plane]
    return float(slopes[0] * score + slopes[1] * cost + slopes[2])


@inlined
def _loss(s: State, score: float, cost: float) -> float:
    return max(_plane(s, 0, score, cost), _plane(s, 1, score, cost))


@kernel
def _copy_best(s: State, best: Records, loss: float) -> None:
    """Copy the plan as it was before the move in hand."""
    for number in range(len(best)):
        copy_record(best[number], s.nodes[number])
    for at in range(s.control[0].journal_size):
        copy_record(best[s.journal[at].number], s.journal[at])
    s.control[0].best_loss = loss


@entry
def anneal(state: State, tables: Floor, bench: Workbench, temperature: float, effort: int) -> None:
    """Try moves until the effort is spent. Edits that Python has journalled count as the first."""
    s, floor = by_reference(state), by_reference(tables)
    control, routing = s.control[0], floor.status[0]
    control.effort = routing.effort = 0
    loss, copied_at = _loss(s, control.score, control.cost), -_COPY_RARITY * 50_000
    while control.journal_size or control.effort + routing.effort < effort:
        forced = control.journal_size > 0
        moved = forced or _propose(s, bench.mix[int(chance(s) * len(bench.mix))])
        control.effort += _MOVE_EFFORT
        if not (moved and _reroute(s, floor, bench.members)):
            undo_edits(s)
            continue
        cost = control.cost + settle_costs(s)
        score = control.score + (settle_times(s) if control.timed or forced else 0.0)
        control.effort += _EDIT_EFFORT * control.journal_size
        control.moves += 1
        setback = _loss(s, score, cost) - loss
        if setback > 1e-12 * abs(loss) and not forced:
            bench.setbacks[control.setback_count % len(bench.setbacks)] = setback
            control.setback_count += 1
            if setback > 20 * temperature or setback > -temperature * math.log(1 - chance(s)):
                undo_edits(s)
                continue
            spent = control.effort + routing.effort
            if loss < control.best_loss and spent - copied_at > _COPY_RARITY * 10 * len(s.nodes):
                _copy_best(s, bench.best, loss)
                copied_at = spent
        keep_edits(s)
        control.score, control.cost, loss = score, cost, _loss(s, score, cost)
    if loss < control.best_loss:
        _copy_best(s, bench.best, loss)
    control.effort += routing.effort
