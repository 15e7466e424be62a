"""A day small enough to work out by hand, with a plan to re-plan."""

from datetime import UTC, datetime, timedelta

import pickwave

START = datetime(2026, 3, 16, 6, tzinfo=UTC)


def at(minutes):
    return START + timedelta(minutes=minutes)


def minutes(moment):
    return (moment.ToDatetime(UTC) - START) / timedelta(minutes=1)


def order(name, **fields):
    line = {"warehouse_id": "W", "location_id": "L", "sku": f"item {name}", "quantity": 2}
    return pickwave.Order(id=name, lines=[line], **fields)


def day(names="abcdef", *, trucks=False):
    """One picker, whose every tour takes two orders, ten minutes and 5.00 in wages."""
    problem = pickwave.Problem(
        start_time=START,
        warehouses=[
            {
                "id": "W",
                "aisles": {"aisle_x": [0], "cross_aisle_y": [0, 40]},
                "locations": [{"id": "L", "position": {"y": 30}}],
            }
        ],
        orders=[order(name) for name in names],
        pickers=[
            {
                "id": "Ann",
                "warehouse_id": "W",
                "cost_per_hour": 30,
                "tour_setup_time": {"seconds": 540},
                "capacity": {"totes": 2},
            }
        ],
    )
    if trucks:
        problem.trucks.add(id="van", capacity_batches=2, cost_per_trip=7)
        problem.destinations.add(id="D", outbound_time={"seconds": 120})
        for each in problem.orders:
            each.destination_id = "D"
    return problem


def first_plan(client, *, trucks=False):
    """B1 has a and b from minute 0, B2 c and d from 10, B3 e and f from 20. Trips: B1+B2, B3."""
    batches = [
        {"id": f"B{number}", "order_ids": list(names), "tours": [{"picker_id": "Ann"}]}
        for number, names in enumerate(("ab", "cd", "ef"), start=1)
    ]
    trips = [{"truck_id": "van", "batch_ids": ids} for ids in (["B1", "B2"], ["B3"]) if trucks]
    evaluation = client.evaluate(day(trucks=trucks), pickwave.Plan(batches=batches, trips=trips))
    assert not evaluation.violations
    return evaluation.plan


def tour_minutes(plan):
    tours = ((batch.id, batch.tours[0]) for batch in plan.batches)
    return {name: (minutes(tour.start_time), minutes(tour.end_time)) for name, tour in tours}
