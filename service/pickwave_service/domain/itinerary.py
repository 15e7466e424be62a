"""Writes a schedule out as a plan, with every stop, pick and total."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pickwave_service.domain.evaluator import Schedule, TimedTour, tour_time
from pickwave_service.domain.plan import (
    Batch,
    DeferralReason,
    DeferredOrder,
    Metrics,
    MissedOrder,
    Pick,
    Plan,
    Prospects,
    Stop,
    Tour,
    Trip,
    Workload,
)
from pickwave_service.domain.problem import Location, Order, Problem


def build_plan(
    problem: Problem, schedule: Schedule, prospects: Prospects, batch_ids: Sequence[str] = ()
) -> Plan:
    """Without `batch_ids`, batches are numbered as they become ready."""
    members = schedule.decisions.batches
    by_readiness = sorted(range(len(members)), key=lambda b: (schedule.ready_s[b], members[b]))
    digits = max(3, len(str(len(members))))
    names = {batch: f"B{rank:0{digits}}" for rank, batch in enumerate(by_readiness, start=1)}
    names.update(enumerate(batch_ids))
    warehouse_of = {each.id: number for number, each in enumerate(problem.warehouses)}
    batches, special = [], problem.special_locations()
    for batch in by_readiness:
        orders = [problem.orders[number] for number in members[batch]]
        tours = sorted(
            schedule.tours[batch], key=lambda tour: warehouse_of[tour.picker.warehouse_id]
        )
        batches.append(
            Batch(
                id=names[batch],
                order_ids=tuple(order.id for order in orders),
                destination_id=problem.destination_id_of(orders[0]) if orders else "",
                tours=tuple(_tour(tour, orders, special) for tour in tours),
                ready_s=schedule.ready_s[batch],
                delivery_s=schedule.delivery_s[batch],
            )
        )
    trips = tuple(
        Trip(
            truck_id=trip.truck.id,
            destination_id=trip.destination.id,
            batch_ids=tuple(sorted(names[batch] for batch in trip.batches)),
            loading_start_s=trip.loading_start_s,
            delivery_s=trip.delivery_s,
            end_s=trip.stated_end_s or trip.delivery_s + trip.destination.return_s,
        )
        for trip in sorted(schedule.trips, key=lambda trip: trip.loading_start_s)
    )
    deferred = (_deferred(problem, number, prospects) for number in schedule.deferred)
    missed = (
        MissedOrder(problem.orders[number].id, number in prospects.always_missed)
        for number in schedule.missed
    )
    parts = tuple(order for order in problem.orders if order.part_of)
    metrics = measure(problem, schedule)
    return Plan(tuple(batches), trips, metrics, tuple(deferred), tuple(missed), parts)


def _deferred(problem: Problem, number: int, prospects: Prospects) -> DeferredOrder:
    order = problem.orders[number]
    choice = DeferralReason.NOT_ENOUGH_TIME if order.priority else DeferralReason.NO_PRIORITY
    return DeferredOrder(order.id, prospects.always_deferred.get(number, choice))


def _tour(
    timed: TimedTour, orders: list[Order], special: Mapping[tuple[str, str], Location]
) -> Tour:
    picker, route = timed.picker, timed.demand.route
    listed = _kept_picks(timed) if any(s.picks for s in timed.stops) else _picks(timed, orders)
    stated_s = [stop.arrival_s for stop in timed.stops] or [None] * len(listed)
    stops, picked, extra_s = [], 0, 0.0
    visits = zip(route.location_ids, route.walked_m, listed, stated_s, strict=True)
    for location_id, walked_m, picks, arrival_s in visits:
        if arrival_s is None:  # A started tour may have been quicker than the rules say.
            arrival_s = timed.start_s + tour_time(picker, walked_m, picked) + extra_s
            arrival_s = min(arrival_s, timed.end_s)
        stops.append(Stop(location_id, arrival_s, picks))
        picked += len(picks)
        if special and (place := special.get((picker.warehouse_id, location_id))):
            extra_s += len(picks) * place.extra_pick_s
    return Tour(
        picker.warehouse_id, picker.id, timed.start_s, timed.end_s, route.length_m, tuple(stops)
    )


def _kept_picks(timed: TimedTour) -> list[tuple[Pick, ...]]:
    return [
        tuple(
            [
                Pick(order_id, line_id, sku, quantity or 0.0, tote, part_id)
                for order_id, quantity, line_id, sku, tote, part_id in stop.picks
            ]
        )
        for stop in timed.stops
    ]


def _picks(timed: TimedTour, orders: list[Order]) -> list[tuple[Pick, ...]]:
    """By visit."""
    warehouse_id, route = timed.picker.warehouse_id, timed.demand.route
    open_picks: dict[int, dict[str, list[Pick]]] = defaultdict(lambda: defaultdict(list))
    next_tote = 1
    for order in orders:
        lines = [line for line in order.lines if line.warehouse_id == warehouse_id]
        tote = next_tote if order.totes else 0
        order_id, part_id = order.whole.id, order.id if order.part_of else ""
        for line in lines:
            pick = Pick(order_id, line.id, line.sku, line.quantity, tote, part_id)
            open_picks[line.sequence_class][line.location_id].append(pick)
        next_tote += order.totes if lines else 0
    if route.sequence_classes:
        visits = zip(route.sequence_classes, route.location_ids, strict=True)
        return [_by_item(open_picks[number].pop(at, [])) for number, at in visits]
    # Each visit takes what the lowest open class has there, and goes on to the next class if that
    # was its last location. A walk that is out of sequence takes the rest at its last visit.
    classes = [open_picks[number] for number in sorted(open_picks)]
    last_visit = {location_id: at for at, location_id in enumerate(route.location_ids)}
    listed = []
    for at, location_id in enumerate(route.location_ids):
        taken: tuple[Pick, ...] = ()
        for places in classes:
            taken += _by_item(places.pop(location_id, []))
            if places and at < last_visit[location_id]:
                break
        listed.append(taken)
    return listed


def _by_item(picks: list[Pick]) -> tuple[Pick, ...]:
    """Each item's picks together, so that the picker reaches for it once."""
    if len(picks) < 3:
        return tuple(picks)
    of_item: dict[str, list[Pick]] = defaultdict(list)
    for pick in picks:
        of_item[pick.sku].append(pick)
    return tuple(pick for same in of_item.values() for pick in same)


def measure(problem: Problem, schedule: Schedule) -> Metrics:
    tours = [tour for walked in schedule.tours for tour in walked]
    deliveries = [
        (delivery_s, problem.orders[number])
        for members, delivery_s in zip(schedule.decisions.batches, schedule.delivery_s, strict=True)
        for number in members
    ]
    lateness = [at - order.due_s for at, order in deliveries if order.is_missed_at(at)]
    return Metrics(
        time_score_s=problem.overdue_score_s() + schedule.net_score_s,
        service=schedule.service,
        costs=schedule.costs,
        distance_m=sum(tour.demand.route.length_m for tour in tours),
        makespan_s=max(schedule.ready_s, default=0.0),
        mean_delivery_s=sum(at for at, _ in deliveries) / max(len(deliveries), 1),
        order_count=len(deliveries),
        late_order_count=len(lateness),
        total_lateness_s=sum(lateness),
        used_truck_count=len({trip.truck.id for trip in schedule.trips}),
        pickers=_workloads((p.id for p in problem.pickers), ((t.picker.id, t) for t in tours)),
        warehouses=_workloads(
            (w.id for w in problem.warehouses), ((t.picker.warehouse_id, t) for t in tours)
        ),
    )


def _workloads(ids: Iterable[str], tours: Iterable[tuple[str, TimedTour]]) -> tuple[Workload, ...]:
    """Equations (11)-(13)."""
    owned: dict[str, list[TimedTour]] = {owner: [] for owner in ids}
    for owner, tour in tours:
        owned.setdefault(owner, []).append(tour)  # A picker may have left the problem since.
    return tuple(
        Workload(
            id=owner,
            tour_count=len(walked),
            distance_m=sum(tour.demand.route.length_m for tour in walked),
            finish_s=max((tour.end_s for tour in walked), default=None),
        )
        for owner, walked in owned.items()
    )
