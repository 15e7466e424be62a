"""Simulated annealing over batches, picker schedules and truck trips together."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import (
    NEVER,
    Record,
    Records,
    entry,
    inlined,
    kernel,
    pasted,
)
from pickwave_service.engine.kernels.intrinsics import by_reference, copy_record
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import tour_length
from pickwave_service.engine.search.deferral_moves import change_deferral
from pickwave_service.engine.search.delta_evaluation import repack, update_costs, update_times
from pickwave_service.engine.search.order_moves import (
    apply_changes,
    dissolve_batch,
    plan_chain,
    plan_exchange,
    split_batch,
)
from pickwave_service.engine.search.parameters import OVERLOADS, REPORTING, SCREENING, SURROGATE
from pickwave_service.engine.search.picker_moves import move_batch, move_tour
from pickwave_service.engine.search.scanning import plan_by_scan
from pickwave_service.engine.search.screening import is_promising
from pickwave_service.engine.search.service_level import (
    adapt_service_weights,
    compare_rank,
    service_change,
)
from pickwave_service.engine.search.state import (
    NONE,
    State,
    chance,
    keep_edits,
    tour_of,
    undo_edits,
)
from pickwave_service.engine.search.steadiness import more_kept
from pickwave_service.engine.search.tour_signatures import surrogate_m, united, update_signatures
from pickwave_service.engine.search.truck_loads import edited_trips_fit
from pickwave_service.engine.search.truck_moves import change_truck, move_trip, reload_batch

SCAN, EXCHANGE, CHAIN, SPLIT, DISSOLVE, TOUR, BATCH, RELOAD, TRIP, TRUCK, DEFERRAL = range(11)

_MOVE_EFFORT, _SCREEN_EFFORT, _EDIT_EFFORT = 80, 70, 45
# On a wave of up to this many nodes, the first best plan of a run is set aside at once.
_FEW_NODES = 2_000


class Buffers(NamedTuple):
    best: Records  # The nodes of the best plan seen.
    members: NDArray[np.int32]
    mix: NDArray[np.int64]  # Kinds of move, each as often as it should be drawn.
    stop: NDArray[np.int64]  # Another thread sets it to end a run.


@pasted
def _propose(s: State, routing: RoutingTables, buffers: Buffers, kind: int, allowed: float) -> bool:
    """Make a random move of this kind, and return whether there was one to make."""
    if kind <= CHAIN:
        return _exchange(s, routing, buffers, kind, allowed)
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
    if kind == TRUCK:
        return change_truck(s)
    return change_deferral(s)


@inlined
def _batch_count(s: State) -> int:
    control = s.control[0]
    unplanned = s.nodes[control.spare_batches].size + s.nodes[control.deferred_batches].size
    return int(control.tours - control.batches - unplanned)


@pasted
def _reroute(s: State, routing: RoutingTables, members: NDArray[np.int32]) -> bool:
    """Repack the regrouped batches and, if they all fit, measure their changed tours."""
    edited = s.control[0].journal_size
    for at in range(edited):
        if s.nodes[s.journal[at].number].regrouped and not repack(s, s.journal[at].number):
            return False
    if not s.control[0].least_batches <= _batch_count(s) <= s.control[0].max_batches:
        return False
    if not edited_trips_fit(s):
        return False
    for at in range(edited):
        batch = s.nodes[s.journal[at].number]
        if batch.regrouped:
            count, order = 0, batch.first
            while order != NONE:
                members[count], count, order = order, count + 1, s.nodes[order].next
            for warehouse in range(len(s.picker_groups)):
                tour = s.nodes[tour_of(s, batch.number, warehouse)]
                if tour.length_m >= 0:
                    continue
                surrogate_only = s.control[0].surrogate_only and tour.lines
                estimate_m = (
                    surrogate_m(s, warehouse, united(s, warehouse, members[:count]))
                    if surrogate_only
                    else 0.0
                )
                if surrogate_only and tour.residual_m < NEVER:
                    tour.length_m = max(estimate_m + tour.residual_m, 0.0)
                else:
                    tour.length_m = tour_length(routing, warehouse, members, count)
                    tour.residual_m = tour.length_m - estimate_m if surrogate_only else NEVER
    return True


@inlined
def _plane(s: State, plane: int, score: float, cost: float) -> float:
    slopes = s.control[0].planes[plane]
    return float(slopes[0] * score + slopes[1] * cost + slopes[2])


@inlined
def _loss(s: State, score: float, cost: float, kept: float) -> float:
    loss = max(_plane(s, 0, score, cost), _plane(s, 1, score, cost))
    return float(loss - s.control[0].change_price * kept)


@kernel
def _copy_best(s: State, best: Records, loss: float) -> None:
    """Copy the plan as it was before the move at hand."""
    for number in range(len(best)):
        copy_record(best[number], s.nodes[number])
    for at in range(s.control[0].journal_size):
        copy_record(best[s.journal[at].number], s.journal[at])
    control = s.control[0]
    control.best_loss, control.best_missed, control.best_deferred = (
        loss,
        control.missed,
        control.deferred,
    )
    if compare_rank(control, control.target_missed, control.target_deferred) < 0:
        control.target_missed, control.target_deferred = control.missed, control.deferred


@inlined
def _is_best(control: Record, loss: float) -> bool:
    """Whether the current plan obeys every rule and beats the best one seen."""
    rank = compare_rank(control, control.best_missed, control.best_deferred)
    return not control.overloaded and (rank < 0 or (rank == 0 and loss < control.best_loss))


@inlined
def _more_overload(s: State) -> tuple[float, int]:
    """What the move at hand adds: to the sum of overloads, and to the tours that have one."""
    amount, tours = 0.0, 0
    for at in range(s.control[0].journal_size):
        before, after = s.journal[at].overload, s.nodes[s.journal[at].number].overload
        amount, tours = amount + after - before, tours + int(after > 0) - int(before > 0)
    return amount, tours


@pasted
def _exchange(
    s: State, routing: RoutingTables, buffers: Buffers, kind: int, allowed: float
) -> bool:
    """Plan an exchange of orders, and make it only if its estimate passes the screening."""
    control = s.control[0]
    uncertain = len(s.signatures) > 0 and not control.surrogate_only
    limit = max(allowed, control.screen_limit)
    surrogate_error = -control.surrogate_error * math.log(1 - chance(s)) if uncertain else 0.0
    routed, spent = routing.status[0].effort, control.effort
    if kind == SCAN:
        count = plan_by_scan(s, limit + surrogate_error)
    else:
        count = plan_exchange(s) if kind == EXCHANGE else plan_chain(s)
    if not count and kind != SCAN:
        return False
    promising = count > 0 and is_promising(
        s, routing, count, limit, surrogate_error, buffers.members
    )
    control.effort += _SCREEN_EFFORT * len(s.picker_groups) * (count > 0)
    routed, spent = routing.status[0].effort - routed, control.effort - spent
    if uncertain:
        _adapt_surrogate_error(control, spent, routed)
    control.screen_limit *= 1 + SCREENING.limit_step * (control.pass_rate - promising)
    if promising:
        apply_changes(s, count)
    return promising


@inlined
def _adapt_surrogate_error(control: Record, estimating: int, routing: int) -> None:
    """Given the effort that the last exchange spent on estimates, and on exact tours."""
    spare = SURROGATE.exact_effort_ratio * estimating - routing
    error = control.surrogate_error * math.exp(SURROGATE.error_step * spare)
    control.surrogate_error = min(max(error, 1e-4 * control.batch_loss), control.batch_loss)


@inlined
def _adapt_penalty_weight(control: Record) -> None:
    shortfall = OVERLOADS.feasible_share - (control.overloaded == 0)
    weight = control.penalty_weight * (1 + OVERLOADS.weight_step * shortfall)
    weight = max(weight, OVERLOADS.least_weight * control.batch_loss)
    control.penalty_weight = min(weight, OVERLOADS.most_weight * control.batch_loss)


@inlined
def _evaluate(s: State, timed: bool) -> tuple[float, float]:
    """Z1 and Z2 after the move at hand."""
    control = s.control[0]
    cost = control.cost + update_costs(s)
    score = control.score + (update_times(s) if timed else 0.0)
    control.effort += _EDIT_EFFORT * control.journal_size
    return score, cost


@inlined
def _remember_if_best(s: State, best: Records, loss: float, spent: int) -> None:
    """Set the plan aside before a move makes it worse, unless the last copy is too recent."""
    control = s.control[0]
    is_due = spent - control.copied_at > REPORTING.copy_effort_per_node * len(s.nodes)
    if is_due and _is_best(control, loss):
        _copy_best(s, best, loss)
        control.copied_at = spent


@inlined
def _accept(
    s: State, score: float, cost: float, overloaded: int, missed: float, deferred: float
) -> None:
    control = s.control[0]
    for at in range(control.journal_size if len(s.signatures) else 0):
        if s.nodes[s.journal[at].number].regrouped:
            update_signatures(s, s.journal[at].number)
    keep_edits(s)
    control.score, control.cost = score, cost
    control.overloaded += overloaded
    control.missed, control.deferred = control.missed + missed, control.deferred + deferred


@entry
def anneal(
    state: State, tables: RoutingTables, buffers: Buffers, temperature: float, effort: int
) -> None:
    """Metropolis steps at one temperature, until the effort is spent.

    A plan that Python has just loaded or changed is in the journal. That is the first move.
    """
    s, routing = by_reference(state), by_reference(tables)
    control, status = s.control[0], routing.status[0]
    control.effort = status.effort = 0
    control.copied_at = -REPORTING.copy_effort_per_node * _FEW_NODES
    while control.journal_size or (control.effort + status.effort < effort and not buffers.stop[0]):
        loss = _loss(s, control.score, control.cost, control.kept)
        is_loading = control.journal_size > 0
        kind = buffers.mix[int(chance(s) * len(buffers.mix))]
        allowed = -temperature * math.log(1 - chance(s))  # The largest rise that is accepted.
        control.effort += _MOVE_EFFORT
        _adapt_penalty_weight(control)
        if control.ranked:
            adapt_service_weights(control)

        moved = is_loading or _propose(s, routing, buffers, kind, allowed)
        if not (moved and _reroute(s, routing, buffers.members)):
            undo_edits(s)
            continue
        score, cost = _evaluate(s, is_loading or control.timed != 0)
        kept = control.kept + (more_kept(s) if control.change_price else 0.0)
        rise, (overload, overloaded) = _loss(s, score, cost, kept) - loss, _more_overload(s)
        missed, deferred, penalty = service_change(s) if control.ranked else (0.0, 0.0, 0.0)
        penalty += control.penalty_weight * overload

        if rise + penalty <= (control.loading_limit if is_loading else allowed) + 1e-12 * abs(loss):
            control.drift += rise + penalty
            if not is_loading and (rise > 0 or overloaded or missed > 0 or deferred > 0):
                _remember_if_best(s, buffers.best, loss, control.effort + status.effort)
            _accept(s, score, cost, overloaded, missed, deferred)
            control.kept = kept
        else:
            undo_edits(s)
    loss = _loss(s, control.score, control.cost, control.kept)
    if _is_best(control, loss):
        _copy_best(s, buffers.best, loss)
    control.effort += status.effort
