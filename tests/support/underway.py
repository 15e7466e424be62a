"""Rules 16 to 18 for the oracle, read straight from a previous plan that states all its times."""

import math

from tests.support.distances import walk_length


class Underway:
    """Batches are lists of live orders."""

    def __init__(self, problem, distances):
        replanning, live = problem.replanning, {order.id for order in problem.orders}
        self._problem, self._distances, self._live = problem, distances, live
        self._freeze = replanning.freeze_s if replanning else -math.inf
        self._pinned = replanning.pinned_batch_ids if replanning else ()
        batches = replanning.previous.batches if replanning else ()
        trips = replanning.previous.trips if replanning else ()
        self._tours = [t for batch in batches for t in batch.tours if t.start_s < self._freeze]
        self._trips = [trip for trip in trips if trip.loading_start_s < self._freeze]
        started = [b for b in batches if any(t.start_s < self._freeze for t in b.tours)]
        kept = [*started, *(b for b in batches if b.id in self._pinned)]
        self._kept = {frozenset(b.order_ids) & live: b for b in kept if live & set(b.order_ids)}
        self._emptied = sum(not live & set(batch.order_ids) for batch in started)
        pickers, trucks = ({r.id: r for r in own} for own in (problem.pickers, problem.trucks))
        self.cost = sum(
            self._length(t, t.stops) * pickers[t.picker_id].cost_per_m
            + (t.end_s - t.start_s) * pickers[t.picker_id].cost_per_hour / 3600
            for t in self._tours
        ) + sum(
            trucks[t.truck_id].cost_per_trip + trucks[t.truck_id].cost_per_batch * len(t.batch_ids)
            for t in self._trips
        )
        self.cost = float(self.cost)

    def allows(self, batches):
        few_enough = len(batches) + self._emptied <= (self._problem.max_batches or math.inf)
        return few_enough and set(self._kept) <= {_ids(batch) for batch in batches}

    def started_tour(self, batch, warehouse_id):
        tour = self._tour(batch, warehouse_id)
        return tour if tour and tour.start_s < self._freeze else None

    def pin(self, batch, warehouse_id):
        """The picker's id and the metres of a pinned tour."""
        tour = self._tour(batch, warehouse_id)
        if not (tour and self._kept[_ids(batch)].id in self._pinned):
            return None, None
        stops = [s for s in tour.stops if any(pick.order_id in self._live for pick in s.picks)]
        return tour.picker_id, self._length(tour, stops)

    def busy_until(self, picker):
        return max([self._freeze, *(t.end_s for t in self._tours if t.picker_id == picker.id)])

    def away_until(self, truck):
        """Stated times are rounded, so the way back may end just after the stated end."""
        back_s = {each.id: each.return_s for each in self._problem.all_destinations()}
        own = (t for t in self._trips if t.truck_id == truck.id)
        ends_s = (max(t.end_s, t.delivery_s + back_s[t.destination_id]) for t in own)
        return max([self._freeze, *ends_s])

    def has_left(self, truck):
        return any(trip.truck_id == truck.id for trip in self._trips)

    def delivered_at(self, batch):
        kept = self._kept.get(_ids(batch))
        return next((t.delivery_s for t in self._trips if kept and kept.id in t.batch_ids), None)

    def _tour(self, batch, warehouse_id):
        tours = self._kept[_ids(batch)].tours if _ids(batch) in self._kept else ()
        return next((tour for tour in tours if tour.warehouse_id == warehouse_id), None)

    def _length(self, tour, stops):
        return walk_length(self._distances[tour.warehouse_id], [s.location_id for s in stops])


def _ids(batch):
    return frozenset(order.id for order in batch)
