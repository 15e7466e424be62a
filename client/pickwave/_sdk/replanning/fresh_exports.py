"""A re-plan from a list of orders that may have lost the finished ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pickwave._importing.result import ImportResult
from pickwave._sdk.replanning.arguments import Length, Moment, Planned, copy_of
from pickwave._sdk.replanning.finished_work import (
    forget_orders,
    shipped_batch_ids,
    whole_order_ids,
)
from pickwave._sdk.replanning.problems import next_problem
from pickwave._sdk.replanning.stand_ins import add_stand_ins
from pickwave._sdk.replanning.timing import at_ns, has_ended, has_started, has_started_loading
from pickwave._wording import count, some
from pickwave.v1.problem_pb2 import Problem


@dataclass(frozen=True)
class PreparedReplan:
    """What `prepare_replan` gives. The ids are of orders that are planned and no longer listed."""

    problem: Problem = field(repr=False)
    """To solve, and to write the solution's documents with."""
    finished_order_ids: tuple[str, ...] = ()
    """Taken out of the previous plan."""
    unshipped_order_ids: tuple[str, ...] = ()
    """Picked and still in need of a truck, so added to the problem again."""
    cancelled_order_ids: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        """In words: what was assumed."""
        return tuple(self._notes())

    def _notes(self) -> Iterator[str]:
        for ids, verdict in (
            (self.finished_order_ids, "finished"),
            (
                self.unshipped_order_ids,
                "picked and waiting for a truck, without weights or priorities, and due with the "
                "next listed order for the same destination",
            ),
            (self.cancelled_order_ids, "cancelled"),
        ):
            if ids:
                orders = count(len(ids), "order")
                yield f"{orders} no longer listed ({some(ids)}), taken as {verdict}"


def prepare_replan(
    export: ImportResult | Problem,
    previous: Planned | None,
    *,
    freeze_time: Moment | str | None,
    pinned_batch_ids: Iterable[str] = (),
    change_threshold: float | None = None,
    max_wait_time: Length | None = None,
    safety_margin: Length | None = None,
) -> PreparedReplan:
    """`next_problem`, for orders among which finished ones may be missing.

    A missing order is finished, not cancelled, if its batch has left, or if all tours of its batch
    have started and none of the batch's orders is listed. Where listed orders lack their picked
    lines, it is enough that the order's own tours have started.

    Args:
        export: A problem, or what `import_orders(..., previous_plan=previous)` gave. The site
            file's settings then hold where the arguments are None.
    """
    if isinstance(export, ImportResult):
        settings, export = export.replanning, copy_of(export.problem)
        export.replanning.MergeFrom(settings)
    problem = next_problem(
        export,
        previous,
        freeze_time=freeze_time,
        pinned_batch_ids=pinned_batch_ids,
        change_threshold=change_threshold,
        max_wait_time=max_wait_time,
        safety_margin=safety_margin,
    )
    if previous is None:
        return PreparedReplan(problem)
    plan, (missing, picked) = problem.replanning.previous_plan, missing_orders(problem)
    wholes, freeze_ns = whole_order_ids(plan), at_ns(problem.replanning.freeze_time)
    started = (trip for trip in plan.trips if has_started_loading(trip, freeze_ns))
    loaded = {batch_id for trip in started for batch_id in trip.batch_ids}
    in_yard = (b for b in plan.batches if problem.trucks and b.id not in loaded)
    unshipped = picked & {wholes.get(name, name) for batch in in_yard for name in batch.order_ids}
    finished = picked - unshipped
    forget_orders(problem, finished)
    add_stand_ins(problem, unshipped)
    return PreparedReplan(
        problem,
        finished_order_ids=tuple(name for name in missing if name in finished),
        unshipped_order_ids=tuple(name for name in missing if name in unshipped),
        cancelled_order_ids=tuple(name for name in missing if name not in picked),
    )


def missing_orders(problem: Problem) -> tuple[list[str], set[str]]:
    """The previous plan's orders that the problem lacks, and those of them that were picked."""
    plan, freeze_ns = problem.replanning.previous_plan, at_ns(problem.replanning.freeze_time)
    wholes, listed = whole_order_ids(plan), {order.id for order in problem.orders}
    members = {b.id: [wholes.get(name, name) for name in b.order_ids] for b in plan.batches}
    deferred = [wholes.get(each.order_id, each.order_id) for each in plan.deferred_orders]
    vanished = [
        batch
        for batch in plan.batches
        if listed.isdisjoint(members[batch.id])
        and all(has_started(tour, freeze_ns) for tour in batch.tours)
    ]
    under_way = [b for b in vanished if not all(has_ended(tour, freeze_ns) for tour in b.tours)]
    # One order that goes during its tour is cancelled. Several that go with their whole carts show
    # that the export leaves out what is being picked.
    if sum(len(batch.order_ids) for batch in under_way) == 1:
        vanished = [batch for batch in vanished if batch not in under_way]
    done = shipped_batch_ids(problem) | {batch.id for batch in vanished}
    named = dict.fromkeys([*(name for names in members.values() for name in names), *deferred])
    open_orders = {name for batch_id in members.keys() - done for name in members[batch_id]}
    missing = [name for name in named if name not in listed]
    open_orders -= _picked_ahead_of_their_batch(problem)
    return missing, set(missing) - open_orders - set(deferred)


def _picked_ahead_of_their_batch(problem: Problem) -> set[str]:
    """The orders with no pick left, if the export shows that it leaves out picked lines."""
    plan, freeze_ns = problem.replanning.previous_plan, at_ns(problem.replanning.freeze_time)
    listed = {order.id for order in problem.orders}
    lines = {(order.id, line.warehouse_id) for order in problem.orders for line in order.lines}
    started, unstarted, is_shown = set[str](), set[str](), False
    for batch in plan.batches:
        members = set(batch.order_ids)
        for tour in batch.tours:
            picks = (pick for stop in tour.stops for pick in stop.picks)
            names = {pick.order_id for pick in picks if (pick.part_id or pick.order_id) in members}
            if has_ended(tour, freeze_ns):
                if any((name, tour.warehouse_id) in lines for name in names):
                    return set()
                is_shown |= not listed.isdisjoint(names)
            (started if has_started(tour, freeze_ns) else unstarted).update(names)
    return started - unstarted if is_shown else set()
