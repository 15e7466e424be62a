"""A day so small that its answers can be worked out by hand."""

from google.protobuf.json_format import ParseDict

import pickwave


def three_tours():
    """Three tours of 30 minutes, due in 70, for one picker at 30 an hour who leaves in 50."""
    line = {"warehouse_id": "W", "location_id": "A", "quantity": 1}
    layout = {"matrix": {"distances_m": [0, 900, 900, 0]}}
    picker = {"id": "P", "warehouse_id": "W", "cost_per_hour": 30}
    problem = {
        "start_time": "2026-01-05T06:00:00Z",
        "warehouses": [{"id": "W", "locations": [{"id": "A"}], **layout}],
        "orders": [
            {"id": id_, "lines": [line], "due_time": "2026-01-05T07:10:00Z"} for id_ in "XYZ"
        ],
        "pickers": [{**picker, "shift_end_time": "2026-01-05T06:50:00Z"}],
        "batching": {"max_orders": 1},
    }
    return ParseDict(problem, pickwave.Problem())
