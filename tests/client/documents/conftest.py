import pytest

import pickwave

START_S = 1_784_093_400  # 05:30 UTC on 15 July 2026, which is 07:30 in Berlin.


def at(seconds):
    return {"seconds": START_S + seconds}


@pytest.fixture(scope="session")
def awkward_ids():
    return {
        "warehouse": "</script><script>window.ran=1</script>",
        "picker": '"><img src=x onerror="window.ran=1">',
        "truck": "@SUM(1)",
        "destination": "Köln\x1b[2J",
        "location": "{{ 7*7 }}<!--",
        "order": "=1+1",
        "sku": "007",
    }


@pytest.fixture(scope="session")
def small_wave(server, awkward_ids):
    """A problem, and the evaluation of a plan whose times can be worked out by hand.

    The picker walks 40 m for batch one, then 60 m for batch two. The truck drives 10 minutes and
    takes as long to return.
    """
    ids = awkward_ids
    places = {ids["location"]: 10, "B": 20, "C": 30}

    def order(name, location, **fields):
        line = {"warehouse_id": ids["warehouse"], "location_id": location, "sku": ids["sku"]}
        return {"id": name, "lines": [line | {"quantity": 2.5, "weight_kg": 4}], **fields}

    problem = pickwave.Problem(
        start_time=at(0),
        time_zone="Europe/Berlin",
        warehouses=[
            {
                "id": ids["warehouse"],
                "aisles": {"aisle_x": [0], "cross_aisle_y": [0, 40]},
                "locations": [{"id": name, "position": {"y": y}} for name, y in places.items()],
            }
        ],
        orders=[
            order(ids["order"], "B", totes=2, due_time=at(-60)),
            order("0042", ids["location"], due_time=at(610)),
            order("#N/A", "C", due_time=at(900)),
            order("<b>lost</b>", "nowhere"),
        ],
        pickers=[{"id": ids["picker"], "warehouse_id": ids["warehouse"]}],
        trucks=[{"id": ids["truck"], "capacity_batches": 1}],
        destinations=[
            {
                "id": ids["destination"],
                "outbound_time": {"seconds": 600},
                "return_time": {"seconds": 600},
            }
        ],
    )
    stops = [{"location_id": name} for name in (ids["location"], "B")]
    plan = pickwave.Plan(
        batches=[
            {
                "id": "one",
                "order_ids": [ids["order"], "0042"],
                "tours": [{"picker_id": ids["picker"], "stops": stops}],
            },
            {"id": "two", "order_ids": ["#N/A"], "tours": [{"picker_id": ids["picker"]}]},
        ],
        trips=[{"truck_id": ids["truck"], "batch_ids": [name]} for name in ("one", "two")],
    )
    return problem, pickwave.evaluate(
        problem, plan, server=server.address, skip_invalid_orders=True
    )
