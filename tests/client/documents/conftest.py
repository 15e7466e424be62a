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


@pytest.fixture(scope="session")
def short_day(server):
    """A problem with room for four tours of 20 minutes, and its one best plan.

    The shift is from 07:30 to 09:30, with a break from 08:00 to 08:30. The tours are those of
    `first` at 07:30, then `tight`, `early` and `rival` from 08:30.
    """

    def order(name, due_s, **fields):
        line = {"warehouse_id": "W", "location_id": "L", "sku": f"item of {name}"}
        return {"id": name, "lines": [line], "due_time": at(due_s), **fields}

    problem = pickwave.Problem(
        start_time=at(0),
        time_zone="Europe/Berlin",
        warehouses=[
            {
                "id": "W",
                "aisles": {"aisle_x": [0], "cross_aisle_y": [0, 40]},
                "locations": [{"id": "L", "position": {"y": 30}}],
            }
        ],
        orders=[
            order("early", 600, priority=2),
            order("first", 2400, priority=3),
            order("rival", 2400),
            order("tight", 4920),
            order("=night", 7200, release_time=at(7000)),
            order("<i>tomorrow", 30 * 3600, release_time=at(7000)),
        ],
        pickers=[
            {
                "id": "Ann",
                "warehouse_id": "W",
                "cost_per_hour": 30,
                "tour_setup_time": {"seconds": 1140},
                "shift_end_time": at(7200),
                "breaks": [{"start_time": at(1800), "end_time": at(3600)}],
            }
        ],
        batching={"max_orders": 1},
        scoring={"next_shift_time": at(24 * 3600)},
    )
    return problem, pickwave.solve(problem, server=server.address, goal="on-time", time_limit=5)


@pytest.fixture(scope="session")
def split_wave(server, short_day):
    """One order of ten units, for a picker who carries four and has time for two tours."""
    problem = pickwave.Problem.FromString(short_day[0].SerializeToString())
    del problem.orders[1:]
    problem.orders[0].ClearField("due_time")
    line = problem.orders[0].lines[0]
    line.quantity, line.weight_kg = 10, 5
    line.attributes.add(name="Lot", value="L7")
    problem.pickers[0].capacity.units = 4
    problem.pickers[0].shift_end_time.seconds = START_S + 4800
    problem.batching.split_large_orders = True
    return problem, pickwave.solve(problem, server=server.address, goal="on-time", time_limit=5)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and fails the test on any console message, script error or request."""
    page, complaints, path = browser.new_page(), [], tmp_path / "plan.html"
    page.set_default_timeout(120_000)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda sent: sent.url == path.as_uri() or complaints.append(sent.url))

    def open_report(problem, solution):
        pickwave.write_report(problem, solution, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not complaints
