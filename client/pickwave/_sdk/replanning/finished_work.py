"""Takes finished work out of a re-plan's problem and its previous plan."""

import re
from collections.abc import Callable, Collection, MutableSequence
from typing import TypeVar

from pickwave._errors import invalid_input
from pickwave._sdk.replanning.arguments import checked_problem, copy_of
from pickwave._sdk.replanning.timing import at_ns, has_ended, has_started_loading
from pickwave.v1.plan_pb2 import Batch, Plan
from pickwave.v1.problem_pb2 import Problem

T = TypeVar("T")

_BATCH_NUMBER = re.compile(r"B([0-9]{1,9})")


def drop_finished_work(problem: Problem) -> Problem:
    """A copy of a re-plan's problem without the orders that are finished at its freeze time.

    They leave both `orders` and the previous plan, so later problems must not list them again.
    An order is finished when its tours have ended and, with trucks, its trip has started.

    Raises:
        InvalidInputError: The problem has no freeze time.
    """
    if not checked_problem(problem).replanning.HasField("freeze_time"):
        fault = "it is unset, so nothing is finished; give the problem that next_problem made"
        raise invalid_input("MISSING_VALUE", fault, field="problem.replanning.freeze_time")
    smaller = copy_of(problem)
    plan, shipped = smaller.replanning.previous_plan, shipped_batch_ids(smaller)
    wholes = whole_order_ids(plan)
    finished, unfinished = set[str](), {wholes.get(o.order_id) for o in plan.deferred_orders}
    for batch in plan.batches:
        order_ids = (wholes.get(name, name) for name in batch.order_ids)
        (finished if batch.id in shipped else unfinished).update(order_ids)
    # A cancelled order stays in the plan, for its picks to be put back.
    finished = (finished - unfinished) & {order.id for order in smaller.orders}
    remove_where(smaller.orders, lambda order: order.id in finished)
    forget_orders(smaller, finished)
    return smaller


def whole_order_ids(plan: Plan) -> dict[str, str]:
    """By the id of each part of a split order."""
    return {part.id: split.order_id for split in plan.split_orders for part in split.parts}


def shipped_batch_ids(problem: Problem) -> set[str]:
    """Those of the previous plan about which nothing is left to decide."""
    plan, freeze_ns = problem.replanning.previous_plan, at_ns(problem.replanning.freeze_time)
    picked = {b.id for b in plan.batches if all(has_ended(tour, freeze_ns) for tour in b.tours)}
    if not problem.trucks:
        return picked
    started = (trip for trip in plan.trips if has_started_loading(trip, freeze_ns))
    return picked & {batch_id for trip in started for batch_id in trip.batch_ids}


def forget_orders(problem: Problem, order_ids: Collection[str]) -> None:
    """Take these orders out of the previous plan, and with them the work that is over.

    A tour under way and a truck on the road stay, without these orders, so that neither the picker
    nor the truck counts as free.
    """
    plan = problem.replanning.previous_plan
    wholes = whole_order_ids(plan)

    def is_gone(name: str) -> bool:
        return wholes.get(name, name) in order_ids

    for batch in plan.batches:
        if any(map(is_gone, batch.order_ids)):
            remove_where(batch.order_ids, is_gone)
            for stop in (stop for tour in batch.tours for stop in tour.stops):
                remove_where(stop.picks, lambda pick: pick.order_id in order_ids)
    remove_where(plan.missed_orders, lambda missed: is_gone(missed.order_id))
    remove_where(plan.split_orders, lambda split: split.order_id in order_ids)
    _drop_empty_work(problem)


def remove_where(items: MutableSequence[T], is_unwanted: Callable[[T], bool]) -> None:
    for at in reversed(range(len(items))):
        if is_unwanted(items[at]):
            del items[at]


def _drop_empty_work(problem: Problem) -> None:
    plan, freeze_ns = problem.replanning.previous_plan, at_ns(problem.replanning.freeze_time)

    def is_over(batch: Batch) -> bool:
        return not batch.order_ids and all(has_ended(tour, freeze_ns) for tour in batch.tours)

    over = {batch.id for batch in plan.batches if is_over(batch)}
    started = [trip for trip in plan.trips if has_started_loading(trip, freeze_ns)]
    latest = {t.truck_id: t for t in sorted(started, key=lambda t: at_ns(t.loading_start_time))}
    # Its latest trip shows that a truck's fixed cost is paid already.
    paid = [latest[truck.id] for truck in problem.trucks if truck.fixed_cost and truck.id in latest]
    for trip in started:
        is_back = trip.HasField("end_time") and at_ns(trip.end_time) <= freeze_ns
        if not is_back or trip in paid or not over.issuperset(trip.batch_ids):
            over.difference_update(trip.batch_ids)
    if not over:
        return
    numbers = (int(found[1]) for name in over if (found := _BATCH_NUMBER.fullmatch(name)))
    plan.last_batch_number = max([plan.last_batch_number, *numbers])
    remove_where(plan.batches, lambda batch: batch.id in over)
    remove_where(problem.replanning.pinned_batch_ids, over.__contains__)
    for trip in plan.trips:
        remove_where(trip.batch_ids, over.__contains__)
    remove_where(plan.trips, lambda trip: not trip.batch_ids)
