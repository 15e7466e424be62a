"""How a re-plan differs from the previous plan."""

from collections.abc import Iterable, Iterator

from pickwave_service.domain.plan import Batch, Pick, Plan, Tour
from pickwave_service.domain.problem import Order
from pickwave_service.domain.replanning.facts import PreviousBatch
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.solution import Changes, Handover, PutBack
from pickwave_service.domain.stated_plan import StatedTour

_SAFE, _CLOSE, _DEFERRED, _MISSED = range(4)


def changes_of(plan: Plan, remainder: Remainder, waiting_ids: Iterable[str]) -> Changes:
    previous, now = remainder.replanning.previous, {batch.id: batch for batch in plan.batches}
    before = {batch.stated.id: batch for batch in remainder.facts.batches}
    changed, handovers, reprinted = [], [], []
    for batch in plan.batches:
        old = before.get(batch.id)
        tours = _unstarted(batch, old)
        has_same_orders = old is not None and set(batch.order_ids) == set(old.stated.order_ids)
        if old and not old.started and not has_same_orders:
            changed.append(batch.id)
        handovers += [
            Handover(batch.id, tour.warehouse_id, was.picker_id, tour.picker_id)
            for tour, was in tours
            if was and was.picker_id != tour.picker_id
        ]
        if not all(was and _is_same_list(tour, was, has_same_orders) for tour, was in tours):
            reprinted.append(batch.id)
    whole_of, live = dict(previous.parts), [order.id for order in remainder.whole.whole_orders()]
    named = [name for batch in previous.batches for name in batch.order_ids]
    known = dict.fromkeys(whole_of.get(n, n) for n in (*named, *previous.deferred_order_ids))
    return Changes(
        new_batch_ids=tuple(name for name in now if name not in before),
        changed_batch_ids=tuple(changed),
        dissolved_batch_ids=tuple(name for name in before if name not in now),
        handovers=tuple(handovers),
        at_risk_order_ids=tuple(_newly_at_risk(plan, remainder)),
        put_backs=tuple(_put_backs(remainder)),
        cancelled_order_ids=tuple(sorted(known.keys() - set(live))),
        new_order_ids=tuple(name for name in live if name not in known),
        reprint_batch_ids=tuple(reprinted),
        waiting_batch_ids=tuple(sorted(waiting_ids)),
        unstarted_batch_count=sum(not batch.started for batch in before.values()),
    )


def _unstarted(batch: Batch, old: PreviousBatch | None) -> list[tuple[Tour, StatedTour | None]]:
    """Each with the tour that the batch had in its warehouse."""
    started_in, stated = (old.started_in, old.tours) if old else (set(), {})
    tours = (tour for tour in batch.tours if tour.warehouse_id not in started_in)
    return [(tour, stated.get(tour.warehouse_id)) for tour in tours]


def _is_same_list(tour: Tour, was: StatedTour, has_same_orders: bool) -> bool:
    """Where the previous plan does not state the picks, the orders stand for them."""
    own, other = (
        [
            (stop.location_id, pick.order_id, pick.sku, pick.quantity, pick.tote)
            for stop in each.stops
            for pick in stop.picks
        ]
        for each in (tour, was)
    )
    walked, stated = ([stop.location_id for stop in each.stops] for each in (tour, was))
    is_same = own == other if other else has_same_orders and stated in ([], walked)
    return tour.picker_id == was.picker_id and is_same


def _put_backs(remainder: Remainder) -> Iterator[PutBack]:
    live = remainder.facts.number_of
    for batch in remainder.facts.batches:
        cancelled = {name for name in batch.stated.order_ids if name not in live}
        for tour in batch.started if cancelled else ():
            where = batch.stated.id, tour.picker.warehouse_id
            for stop, own in ((each, pick) for each in tour.stops for pick in each.picks):
                if own.planned_id in cancelled:
                    amount = own.quantity or 0.0
                    pick = Pick(own.order_id, own.line_id, own.sku, amount, own.tote, own.part_id)
                    yield PutBack(*where, stop.location_id, tour.picker.id, pick)


def _newly_at_risk(plan: Plan, remainder: Remainder) -> Iterator[str]:
    replanning, previous = remainder.replanning, remainder.replanning.previous

    def risk(order: Order, delivery_s: float | None) -> int:
        if delivery_s is None:
            return _SAFE
        if order.is_missed_at(delivery_s):
            return _MISSED
        is_close = delivery_s > max(order.due_s - replanning.safety_margin_s, replanning.freeze_s)
        return _CLOSE if is_close else _SAFE

    was_s = {name: b.delivery_s for b in previous.batches for name in b.order_ids}
    now_s = {name: b.delivery_s for b in plan.batches for name in b.order_ids}
    was = dict.fromkeys(previous.deferred_order_ids, _DEFERRED)
    was |= dict.fromkeys(previous.missed_order_ids, _MISSED)
    now = {order.order_id: _DEFERRED for order in plan.deferred_orders}
    now |= {order.order_id: _MISSED for order in plan.missed_orders}
    for order in remainder.whole.orders:
        level = now.get(order.id) or risk(order, now_s.get(order.id))
        if level and level > (was.get(order.id) or risk(order, was_s.get(order.id))):
            yield order.id
