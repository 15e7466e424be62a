"""Brings loads, costs and times up to date after a move, starting from the nodes it edited."""

import numpy as np

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel
from pickwave_service.engine.rules import (
    overtime,
    tour_cost,
    tour_duration,
    tour_end,
    trip_cost,
    trip_times,
)
from pickwave_service.engine.search.parameters import SERVICE
from pickwave_service.engine.search.placing import can_walk, staff
from pickwave_service.engine.search.service_level import measure_service
from pickwave_service.engine.search.state import (
    NONE,
    State,
    attach,
    destination_of,
    detach,
    edit,
    is_deferred,
    tour_of,
)


@kernel
def _add_part_terms(s: State, batch: int, warehouse: int, tour: Record) -> None:
    tour.extra_s, order = 0.0, s.nodes[batch].first
    while order != NONE:
        terms = s.part_terms[order, warehouse]
        tour.extra_s, tour.length_m = tour.extra_s + terms.extra_s, terms.fixed_m
        order = s.nodes[order].next


@kernel
def repack(s: State, batch: int) -> bool:
    """Sum up a regrouped batch's tours and see that each has a picker who can carry it.

    A tour that needs routing again is left with a negative length.
    """
    if s.nodes[batch].size > s.control[0].max_orders:
        return False
    for warehouse in range(len(s.picker_groups)):
        key, lines, release_s = np.uint64(0), 0, 0.0
        totes = units = weight = volume = 0.0
        order = s.nodes[batch].first
        while order != NONE:
            part = s.parts[order, warehouse]
            if part.lines:
                key, lines = key ^ part.key, lines + part.lines
                release_s = max(release_s, s.orders[order].release_s)
                totes, units = totes + part.load[0], units + part.load[1]
                weight, volume = weight + part.load[2], volume + part.load[3]
            order = s.nodes[order].next
        number = tour_of(s, batch, warehouse)
        tour, changed = s.nodes[number], key != s.nodes[number].key
        if changed:
            edit(s, number)
            tour.key, tour.lines, tour.ready_s, tour.length_m = key, lines, release_s, -1.0
            tour.load[0], tour.load[1], tour.load[2], tour.load[3] = totes, units, weight, volume
            tour.load[4], tour.overload = lines, 0.0
            if s.control[0].has_part_terms:
                _add_part_terms(s, batch, warehouse, tour)
            for dimension in range(LOAD_DIMENSIONS):
                most = s.picker_groups[warehouse].capacity[dimension]
                tour.overload += max(tour.load[dimension] - most, 0.0) / most
            if not lines:
                tour.residual_m = NEVER
        if not lines or is_deferred(s, batch):
            if tour.parent != NONE:
                detach(s, number)
            continue
        unstaffed = tour.parent == NONE or (changed and not can_walk(s, tour.parent, number))
        if unstaffed and not staff(s, number, warehouse, 0.999 * s.nodes[batch].ready_s):
            return False
    if not s.nodes[batch].size:
        attach(s, batch, s.control[0].spare_batches, NONE)
    return True


@kernel
def update_costs(s: State) -> float:
    """Drop emptied trips, price what was edited, and return the change in Z2."""
    control, change, at = s.control[0], 0.0, 0
    while at < control.journal_size:
        node = s.nodes[s.journal[at].number]
        at += 1
        emptied = not node.size and node.parent != control.spare_trips
        if emptied and control.trips <= node.number < control.pickers:
            attach(s, node.number, control.spare_trips, NONE)
    for at in range(control.journal_size):
        node = s.nodes[s.journal[at].number]
        node.cost = 0.0
        if control.tours <= node.number < control.trips and node.parent != NONE:
            picker = s.pickers[node.parent - control.pickers]
            node.cost = tour_cost(picker, node.length_m, node)
        elif control.trips <= node.number < control.pickers and node.size:
            node.cost = trip_cost(s.trucks[node.parent - control.trucks], node.size)
        elif control.trucks <= node.number < control.spare_batches and node.size:
            node.cost = s.trucks[node.number - control.trucks].fixed_cost
        change += node.cost - s.journal[at].cost
    return change


@inlined
def _edit_parents(s: State, first: int, last: int, lowest: int, highest: int) -> None:
    for at in range(s.control[0].journal_size):
        node = s.nodes[s.journal[at].number]
        if first <= node.number < last and lowest <= node.parent < highest:
            edit(s, node.parent)


@kernel
def _time_picker(s: State, number: int) -> None:
    control = s.control[0]
    picker = s.pickers[number - control.pickers]
    free_s, at = picker.available_s, s.nodes[number].first
    while at != NONE:
        tour = s.nodes[at]
        duration_s = tour_duration(picker, tour.length_m, tour)
        free_s = tour_end(s.breaks[picker.number], free_s, tour.ready_s, duration_s)
        if free_s != tour.end_s or tour.journalled:
            edit(s, at).end_s = free_s
            edit(s, control.batches + (at - control.tours) // len(s.picker_groups))
        at = tour.next
    s.nodes[number].overload = (
        overtime(picker, free_s) / SERVICE.overtime_s * (s.nodes[number].size > 0)
    )
    control.effort += 4 * s.nodes[number].size


@kernel
def _cost_of_room(s: State, batch: Record) -> float:
    """Each tour's cost, times the share of its cart that is empty."""
    cost = 0.0
    for warehouse in range(len(s.picker_groups)):
        tour = s.nodes[tour_of(s, batch.number, warehouse)]
        if tour.lines:
            fill, most = batch.size / s.control[0].max_orders, s.picker_groups[warehouse].capacity
            for dimension in range(LOAD_DIMENSIONS):
                fill = max(fill, tour.load[dimension] / most[dimension])
            cost += tour.cost * max(1.0 - fill, 0.0)
    return cost


@kernel
def _deliver(s: State, number: int, delivery_s: float) -> None:
    control, batch = s.control[0], edit(s, number)
    waiting, late, at = 0.0, 0.0, batch.first
    while at != NONE:
        order = s.orders[at]
        waiting += order.priority
        late += order.priority * max(0.0, delivery_s - order.due_s)
        at = s.nodes[at].next
    if control.per_batch and batch.size:
        waiting = 1.0
    batch.end_s, batch.score = delivery_s, waiting * delivery_s + control.lateness_weight * late
    if control.refund_rate and batch.size:
        share = min((delivery_s - control.refund_from_s) / control.refund_span_s, 1.0)
        batch.score -= control.refund_rate * share * _cost_of_room(s, batch)
    if control.ranked:
        measure_service(s, batch, delivery_s, False)


@kernel
def _leave_for_next_shift(s: State, batch: Record) -> None:
    control, order = s.control[0], batch.first
    batch.ready_s = batch.end_s = control.horizon_s
    batch.score = 0.0
    while order != NONE:
        batch.score, order = batch.score - s.service_terms[order].overdue_s, s.nodes[order].next
    measure_service(s, batch, control.next_shift_s, True)


@kernel
def _time_truck(s: State, number: int) -> None:
    truck = s.trucks[number - s.control[0].trucks]
    back_s, at = truck.available_s, s.nodes[number].first
    while at != NONE:
        trip = s.nodes[at]
        if trip.journalled:
            trip.ready_s, batch = 0.0, trip.first
            while batch != NONE:
                trip.ready_s, batch = max(trip.ready_s, s.nodes[batch].ready_s), s.nodes[batch].next
        destination = s.destinations[destination_of(s, trip.first)]
        delivery_s, back_s = trip_times(truck, destination, back_s, trip.ready_s)
        if delivery_s != trip.end_s or trip.journalled:
            edit(s, at).end_s, batch = delivery_s, trip.first
            while batch != NONE:
                if s.nodes[batch].end_s != delivery_s or s.nodes[batch].journalled:
                    _deliver(s, batch, delivery_s)
                batch = s.nodes[batch].next
        at = trip.next
    s.control[0].effort += 4 * s.nodes[number].size


@kernel
def update_times(s: State) -> float:
    """Push the edits through the pickers and then the trucks, and return the change in Z1."""
    control = s.control[0]
    _edit_parents(s, control.tours, control.trips, control.pickers, control.trucks)
    for at in range(control.journal_size):
        if control.pickers <= s.journal[at].number < control.trucks:
            _time_picker(s, s.journal[at].number)
    for at in range(control.journal_size):
        batch = s.nodes[s.journal[at].number]
        if batch.parent == control.deferred_batches:
            _leave_for_next_shift(s, batch)
        elif control.batches <= batch.number < control.tours:
            batch.ready_s = 0.0
            if control.has_part_terms and batch.size:
                batch.ready_s = s.order_terms[batch.first].picked_s
            for warehouse in range(len(s.picker_groups)):
                tour = s.nodes[tour_of(s, batch.number, warehouse)]
                if tour.lines:
                    batch.ready_s = max(batch.ready_s, tour.end_s)
            if not (len(s.trucks) and batch.size):
                _deliver(s, batch.number, batch.ready_s)
            elif batch.regrouped or batch.ready_s != s.journal[at].ready_s:
                edit(s, batch.parent)
    _edit_parents(s, control.trips, control.pickers, control.trucks, control.spare_batches)
    for at in range(control.journal_size):
        if control.trucks <= s.journal[at].number < control.spare_batches:
            _time_truck(s, s.journal[at].number)
    change = 0.0
    for at in range(control.journal_size):
        change += s.nodes[s.journal[at].number].score - s.journal[at].score
    return change
