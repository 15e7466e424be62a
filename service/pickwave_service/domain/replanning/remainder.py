"""What remains of a day that is under way, as a problem that every method can plan.

Finished batches leave the problem. Pickers and trucks become available when their started work
ends. A batch that must be kept has only its unstarted lines, and a `Commitment`.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Route, RouteFinder, Schedule, TimedTour
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import (
    Commitment,
    CommittedTour,
    Order,
    Picker,
    Problem,
    Replanning,
    Truck,
)
from pickwave_service.domain.replanning.batch_ids import name_batches
from pickwave_service.domain.replanning.commitments import Commitments, NoPlanError, live_stops
from pickwave_service.domain.replanning.facts import Facts, PreviousBatch, WalkMeasure

_TOO_FEW_BATCHES = (
    "The started and pinned batches leave no room within batching.max_batches for the other "
    "orders. Allow more batches, or leave finished ones out of the previous plan."
)


class Remainder:
    def __init__(
        self,
        whole: Problem,
        replanning: Replanning,
        route: RouteFinder,
        walk: WalkMeasure,
        *,
        keeps_stops: bool = False,
    ) -> None:
        """Raises NoPlanError. With `keeps_stops`, started batches keep all their pick lists."""
        self.whole, self.replanning, self._walk = whole, replanning, walk
        self._evaluator = Evaluator(whole, route)
        self.facts = facts = Facts(self._evaluator, replanning, walk)
        pickers, pinned = self._pickers(), set(replanning.pinned_batch_ids)
        commitments = Commitments(self._evaluator, facts, walk, pickers)
        self._finished = [batch for batch in facts.batches if self._is_finished(batch)]
        finished = set(self._finished)
        for batch in facts.batches:
            is_pinned = batch.stated.id in pinned
            if batch.orders and batch not in finished and (batch.started or is_pinned):
                commitments.add(batch, is_pinned=is_pinned, keeps_stops=keeps_stops)
        commitments.schedule()
        self.committed = commitments.tours
        self._committed_by_id = {batch.stated.id: batch for batch in self.committed}
        self.warnings = (*facts.warnings, *commitments.warnings)

        orders = self._orders()
        most = whole.max_batches and whole.max_batches - len(self._finished)
        self._left_over: Numbers = ()
        if most is not None and most < max(len(self.committed), bool(orders)):
            if most < len(self.committed) or not whole.may_defer:
                raise NoPlanError(_TOO_FEW_BATCHES)
            self._left_over, orders = tuple(orders), {}
        self.numbers = list(orders)
        """By order of the remainder: its number in the whole problem."""
        self.number_in = {number: own for own, number in enumerate(orders)}
        self.problem = replace(
            whole,
            orders=tuple(orders.values()),
            pickers=pickers,
            trucks=self._trucks(),
            max_batches=most or None,
            replanning=None,
        )
        self.sunk = self._joined(None, [])[0]
        """The started work alone, which every plan has."""

    def committed_routes(self, find: RouteFinder) -> RouteFinder:
        """For the remainder."""

        def route(warehouse: int, orders: Sequence[int]) -> Route:
            if not (commitment := self.problem.orders[orders[0]].commitment):
                return find(warehouse, orders)
            name = self.problem.warehouses[warehouse].id
            tours = self.committed[self._committed_by_id[commitment.batch_id]]
            return next(tour.demand.route for tour in tours if tour.warehouse_id == name)

        return route

    def routes(self, find: RouteFinder) -> RouteFinder:
        """Likewise, and a tour whose orders are as they were keeps its walk, unless longer."""
        problem = self.problem
        home_of = {order: batch for batch in self.facts.batches for order in batch.orders}

        def route(warehouse: int, orders: Sequence[int]) -> Route:
            name, home = problem.warehouses[warehouse].id, home_of.get(self.numbers[orders[0]])
            found = find(warehouse, orders)
            if not home or name not in home.tours:
                return found
            before = tuple(stop.location_id for stop in home.tours[name].stops)
            if before == found.location_ids or sorted(before) != sorted(set(found.location_ids)):
                return found
            if any(self.numbers[order] not in home.orders for order in orders):
                return found
            stated = self._walk(warehouse, before)
            is_as_short = stated.length_m <= found.length_m * (1 + 1e-12)
            return stated if is_as_short and live_stops(self.facts, home, name) else found

        return self.committed_routes(route)

    def joined(self, schedule: Schedule) -> Schedule:
        """A schedule of the remainder, with the started work."""
        return self._joined(schedule, ())[0]

    def names(self, decisions: Decisions) -> tuple[list[str], int]:
        """The ids of the remainder's batches, and the highest number that an id has had."""
        batches = [tuple(self.numbers[order] for order in batch) for batch in decisions.batches]
        return name_batches(batches, self.facts.batches, self.replanning.previous.last_batch_number)

    def write_out(
        self, schedule: Schedule, prospects: Prospects, batch_ids: Sequence[str] = ()
    ) -> Plan:
        """The whole plan, from a schedule of the remainder and what is proven of its orders."""
        own_ids, last_number = self.names(schedule.decisions)
        whole, names = self._joined(schedule, batch_ids or own_ids)
        proven = Prospects(
            frozenset([*self.sunk.missed, *(self.numbers[n] for n in prospects.always_missed)]),
            {self.numbers[order]: why for order, why in prospects.always_deferred.items()},
        )
        return replace(build_plan(self.whole, whole, proven, names), last_batch_number=last_number)

    def _is_finished(self, batch: PreviousBatch) -> bool:
        """Whether nothing is left to decide about it."""
        if not batch.started or (batch.orders and self.whole.trucks):
            return batch.is_shipped
        lines = chain.from_iterable(self.whole.orders[number].lines for number in batch.orders)
        return {line.warehouse_id for line in lines} <= batch.started_in

    def _pickers(self) -> tuple[Picker, ...]:
        free_s: dict[str, float] = defaultdict(lambda: max(self.replanning.freeze_s, 0.0))
        for tour in (tour for batch in self.facts.batches for tour in batch.started):
            free_s[tour.picker.id] = max(free_s[tour.picker.id], tour.end_s)
        pickers = self.whole.pickers
        return tuple(replace(p, available_s=max(p.available_s, free_s[p.id])) for p in pickers)

    def _trucks(self) -> tuple[Truck, ...]:
        freeze_s, trucks = self.replanning.freeze_s, {t.id: t for t in self.whole.trucks}
        for trip in self.facts.trips:
            truck = trucks[trip.truck.id]
            back_s = max(trip.delivery_s + trip.destination.return_s, trip.stated_end_s or 0.0)
            free_s = max(truck.available_s, back_s)
            trucks[truck.id] = replace(truck, available_s=free_s, fixed_cost=0.0)
        return tuple(replace(t, available_s=max(t.available_s, freeze_s)) for t in trucks.values())

    def _orders(self) -> dict[int, Order]:
        """By their numbers in the whole problem."""
        orders = dict(enumerate(self.whole.orders))
        for number in chain.from_iterable(batch.orders for batch in self._finished):
            del orders[number]
        for batch, tours in self.committed.items():
            left = tuple(
                CommittedTour(
                    t.warehouse_id, t.demand.route.length_m, t.picker_id, t.turn, t.is_pinned
                )
                for t in tours
            )
            started_in, picked_s = batch.started_in, batch.picked_s
            for number in batch.orders:
                order = orders[number]
                orders[number] = replace(
                    order,
                    lines=tuple(ln for ln in order.lines if ln.warehouse_id not in started_in),
                    commitment=Commitment(batch.stated.id, picked_s, left, order.cargo()),
                )
        return orders

    def _joined(
        self, schedule: Schedule | None, batch_ids: Sequence[str]
    ) -> tuple[Schedule, list[str]]:
        """Without a schedule, committed batches have their started tours and no orders."""
        batches: list[Numbers] = [()] * len(self.committed)
        tours, names = [batch.started for batch in self.committed], list(self._committed_by_id)
        trips, deferred = [], self._left_over
        if schedule:
            batches, tours = self._planned(schedule)
            names, trucks = list(batch_ids), {truck.id: truck for truck in self.whole.trucks}
            trips = [trip._replace(truck=trucks[trip.truck.id]) for trip in schedule.trips]
            deferred += tuple(self.numbers[order] for order in schedule.deferred)
        place_of = {batch: at for at, batch in enumerate(self._finished, len(batches))}
        batches += (batch.orders for batch in self._finished)
        tours += (batch.started for batch in self._finished)
        names += (batch.stated.id for batch in self._finished)
        for trip in self.facts.trips:
            aboard = tuple(place_of[self.facts.batches[number]] for number in trip.batches)
            trips.append(trip._replace(batches=aboard))
        ready_s = [max([0.0, *(tour.end_s for tour in walked)]) for walked in tours]
        decisions = Decisions(tuple(batches), (), ())
        return self._evaluator.scored(decisions, tours, trips, ready_s, deferred), names

    def _planned(self, schedule: Schedule) -> tuple[list[Numbers], list[list[TimedTour]]]:
        # Totes are numbered as the orders are listed, so those stay in their previous sequence.
        listed_at = {
            order: at for at, order in enumerate(chain(*(b.orders for b in self.facts.batches)))
        }
        batches, tours = [], []
        for own, walked in zip(schedule.decisions.batches, schedule.tours, strict=True):
            orders = [self.numbers[order] for order in own]
            batches.append(tuple(sorted(orders, key=lambda n: listed_at.get(n, len(listed_at)))))
            if commitment := self.problem.orders[own[0]].commitment:
                batch = self._committed_by_id[commitment.batch_id]
                kept = {t.warehouse_id: t for t in self.committed[batch]}
                walked = [
                    *batch.started,
                    *(
                        tour._replace(stops=open_tour.stops)
                        if (open_tour := kept[tour.picker.warehouse_id]).demand.route
                        == tour.demand.route
                        else tour
                        for tour in walked
                    ),
                ]
            tours.append(walked)
        return batches, tours
