"""Problems along one aisle, whose figures can be worked out by hand. Pickers walk 1 m a second."""

import pickwave

START_S = 1_800_000_000


def at(seconds):
    return {"seconds": START_S + seconds}


def after_start(moment):
    return moment.ToMilliseconds() / 1000 - START_S


def order(name, *ys, **fields):
    lines = [{"warehouse_id": "W", "location_id": f"L{y}"} for y in ys]
    return {"id": name, "lines": lines, **fields}


def picker(name, totes=2, **fields):
    return {"id": name, "warehouse_id": "W", "capacity": {"totes": totes}, **fields}


def corridor(orders, pickers, *, far=None, **fields):
    """Locations lie at 10, 20 and 30 m. `far` has further fields for the last."""
    places = [{"id": f"L{y}", "position": {"y": y}} for y in (10, 20, 30)]
    places[-1] |= far or {}
    layout = {"aisle_x": [0], "cross_aisle_y": [0, 40]}
    warehouses = [{"id": "W", "aisles": layout, "locations": places}]
    return pickwave.Problem(
        start_time=at(0), warehouses=warehouses, orders=orders, pickers=pickers, **fields
    )


def batch(name, order_ids, picker_id, start_s=None, end_s=None):
    times = {"start_time": start_s, "end_time": end_s}
    tour = {"picker_id": picker_id} | {key: at(s) for key, s in times.items() if s is not None}
    return {"id": name, "order_ids": list(order_ids), "tours": [tour]}


def batches_of(plan):
    return sorted("".join(sorted(each.order_ids)) for each in plan.batches)
