import pytest
from google.protobuf.json_format import MessageToDict

import pickwave
from tests.support.exports import AISLES, GRID, faults, imported, site_text

EXPORT = "Order,Bin\n1,A-1"


def test_every_setting_of_the_first_format_keeps_its_meaning():
    site = site_text("format_version = 1", GRID + "dock = [1, -2]")
    site += """
        id = "cart"
        count = 2
        speed_m_per_s = 1.5
        cost_per_m = 0
        tour_setup_time = "1 min 30 s"
        line_pick_time = "2.5s"
        available_time = "07:00"
        capacity = { totes = 6, units = 7, weight_kg = 8, volume_m3 = 9 }
        [[trucks]]
        id = 12
        capacity_batches = 3
        loading_time = "1 h"
        fixed_cost = 4
        cost_per_trip = 5
        cost_per_batch = 6
        available_time = 2026-03-16T09:00:00Z
        [[destinations]]
        id = "D"
        outbound_time = "10 minutes"
        [batching]
        max_orders = 4
        max_batches = 5
        [scoring]
        time_measure = "per-batch"
        lateness_weight = 0
    """
    problem = MessageToDict(imported(EXPORT, site).problem, preserving_proto_field_name=True)
    picker = {
        "warehouse_id": "W",
        "speed_m_per_s": 1.5,
        "cost_per_m": 0,
        "tour_setup_time": "90s",
        "line_pick_time": "2.500s",
        "available_time": "2026-03-16T06:00:00Z",
        "capacity": {"totes": 6, "units": 7, "weight_kg": 8, "volume_m3": 9},
    }
    assert problem["pickers"] == [{"id": "cart-1", **picker}, {"id": "cart-2", **picker}]
    assert problem["trucks"] == [
        {
            "id": "12",
            "capacity_batches": 3,
            "loading_time": "3600s",
            "fixed_cost": 4,
            "cost_per_trip": 5,
            "cost_per_batch": 6,
            "available_time": "2026-03-16T09:00:00Z",
        }
    ]
    assert problem["destinations"] == [{"id": "D", "outbound_time": "600s", "return_time": "600s"}]
    assert problem["batching"] == {"max_orders": 4, "max_batches": 5}
    assert problem["scoring"] == {"time_measure": "TIME_MEASURE_PER_BATCH", "lateness_weight": 0}
    assert problem["warehouses"][0]["aisles"]["dock"] == {"x": 1, "y": -2}


def test_a_later_format_is_refused_for_that_alone():
    assert faults(EXPORT, "format_version = 2\nnew = 1") == [
        "site.toml: its format_version is 2 and this Pickwave reads 1; upgrade"
    ]


def test_all_faults_come_at_once_with_their_setting():
    site = site_text('length_unit = "yd"', GRID.replace("bay_width", "bay_widht"))
    site += 'speed_m_per_s = nan\nline_pick_time = 15\ntime_zone = "UTC"\ncapacity.weight = 1'
    found = dict(fault.removeprefix("site.toml, ").split(": ", 1) for fault in faults(EXPORT, site))
    expected = {
        "length_unit": 'expected "m" or "cm"',
        "warehouses[0].bay_width": "it is missing",
        "warehouses[0].bay_widht": 'did you mean "bay_width"?',
        "pickers[0].speed_m_per_s": "out of range",
        "pickers[0].line_pick_time": "a duration with its unit",
        "pickers[0].time_zone": "move it to the top",
        "pickers[0].capacity.weight": 'did you mean "weight_kg"?',
    }
    assert found.keys() == expected.keys()
    assert all(cause in found[key] for key, cause in expected.items())


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        (site_text().replace("Europe/Paris", "Europe/Pariss"), 'did you mean "Europe/Paris"?'),
        (site_text().replace("Europe/Paris", "../x"), "use an IANA name"),
        (site_text() + "cost_per_m = 0,5", "write decimals with a point"),
        (site_text() + "id = “cart”", "straight quotation marks"),
        (site_text() + "line_pick_time = 15 s", "in quotes"),
        (site_text() + "count = 1000000000", "out of range"),
        (site_text() + "[[pickers]]", '"picker-1" is used twice'),
        (site_text() + '[[pickers]]\nid = "x"\nwarehouse = "V"', 'there is no warehouse "V"'),
        (site_text('export.encoding = "hex"'), "the name of an encoding"),
        (site_text("", GRID.replace("{bay}", "{rack}")), "must hold {aisle} and {bay}"),
        (site_text("", GRID + "cross_aisle_y = [0, 9]"), "has no use here"),
        (site_text("", AISLES + "\nbay_width = 1"), "it needs a location_pattern"),
        (site_text("", AISLES + '\nlocations_file = "none.csv"'), "cannot read none.csv"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_faulty_site_file_names_its_mend(site, cause):
    [fault] = faults(EXPORT, site)
    assert cause in fault


def test_the_options_of_a_solve_are_read():
    site = site_text("""
        [options]
        goal = "On Time"
        time_weight = 1
        cost_weight = 2
        delta = 0
        method = "search"
        cuts = "classic"
        solver = "highs"
        time_limit = "1 min"
        iteration_limit = 9
        gap_tolerance = 0.5
        seed = 3
        threads = 1
        [options.reference]
        best_time_score_s = 1
        worst_time_score_s = 2e12
        best_total_cost = 3
        worst_total_cost = 4
    """)
    options = imported(EXPORT, site).options
    unset = {field.name for field in options.DESCRIPTOR.fields}
    unset -= {field.name for field, _ in options.ListFields()}
    assert unset == {"skip_invalid_orders"}
    assert (options.goal, options.time_limit.seconds) == (pickwave.Goal.GOAL_ON_TIME, 60)
    assert (options.cost_weight, options.reference.worst_time_score_s) == (2, 2e12)
    assert imported(EXPORT).options == pickwave.SolveOptions()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('goal = "soon"', 'options.goal: expected "balanced" or'),
        ("time_limit = 30", "options.time_limit: expected a duration with its unit"),
        ('time_limit = "0 s"', "options.time_limit: it leaves no time"),
        ("threads = 0", "options.threads: 0 is out of range"),
        ("time_weight = 0\ncost_weight = 0", "raise one"),
        ("skip_invalid_orders = true", "pass --skip-invalid-orders"),
    ],
)
def test_a_faulty_option_names_its_mend(setting, cause):
    [fault] = faults(EXPORT, site_text(f"[options]\n{setting}"))
    assert cause in fault
