"""The floor rules of a site file, and the columns that state the same."""

import json
import re

import pytest

import pickwave
from tests.support.exports import AISLES, GRID, faults, imported, lines_of, named, site_text

LEVELS = GRID.replace("{bay}", "{bay}-{level}") + "aisle_count = 4\n"
CODES = ["A-1-1", "A-2-04", "B-3-5", "C-4-3", "D-5-10"]
EXPORT = "Order,Bin,Qty\n" + "\n".join(f"O{n},{code},1" for n, code in enumerate(CODES))


def site(*rules, top="", warehouse=LEVELS, picker=""):
    return site_text(top, warehouse) + picker + "".join(f"\n[[floor_rules]]\n{r}" for r in rules)


def classes(result):
    return [line.sequence_class for line in lines_of(result)]


def needs(result):
    return {
        each.id: (*each.required_skills, each.extra_pick_time.ToSeconds())
        for each in result.problem.warehouses[0].locations
        if each.required_skills or each.HasField("extra_pick_time")
    }


def directions(result):
    listed = result.problem.warehouses[0].aisles.aisle_directions
    return "".join(pickwave.AisleDirection.Name(each).split("_")[-1][0] for each in listed)


def with_file(tmp_path, name, content, warehouse, key="locations_file"):
    (tmp_path / name).write_text(content)
    return f"{warehouse}\n{key} = {json.dumps(str(tmp_path / name))}\n"


@pytest.mark.parametrize(
    ("condition", "fitting"),
    [
        ('level = "4+"', [1, 2, 4]),
        ('level = "4 and up"', [1, 2, 4]),
        ("level = 4", [1]),
        ('level = [1, "4\N{EN DASH}5"]', [0, 1, 2]),
        ('level = "1, 3"', [0, 3]),
        ('aisle = "odd"', [0, 1, 3]),
        ('aisle = "b to c"', [2, 3]),
        ('aisle = "C+"\nlevel = "even"', [4]),
        ('bay = "2..3"', [1, 2]),
        ('location = ["a-*", "?-5-10"]', [0, 1, 4]),
        ('where = { bin = "b-3-5" }', [2]),
    ],
)
def test_a_rule_fits_the_lines_that_meet_all_its_conditions(condition, fitting):
    result = imported(EXPORT, site(f"{condition}\nsequence_class = -2"))
    assert classes(result) == [-2 * (n in fitting) for n in range(len(CODES))]
    assert result.warnings == ()


def test_skills_add_up_and_the_first_time_stays_and_the_summary_says_so():
    rules = (
        'level = "10+"\nrequired_skills = "Harness"\nextra_pick_time = "1 min 30 s"',
        'level = "4+"\nrequired_skills = ["REACH"]\nextra_pick_time = "40 s"',
    )
    result = imported(EXPORT, site(*rules, picker='skills = "reach, harness"'))
    assert needs(result) == {
        "A-2-04": ("reach", 40),
        "B-3-5": ("reach", 40),
        "D-5-10": ("harness", "reach", 90),
    }
    assert result.floor_rules[1:] == (
        'floor_rules[1], required_skills = "REACH": 3 lines at 3 locations',
        "floor_rules[1], extra_pick_time = 40 s: 2 lines at 2 locations",
    )
    assert result.warnings == ()


def test_weight_is_that_of_a_unit_or_of_the_line_and_exactly_the_limit_is_not_over():
    export = "Order,Bin,Qty,Weight (g)\n1,A-1-1,3,30300\n1,A-1-1,3,30000\n1,A-1-1,1,9000"
    rules = (
        'unit_weight_over = "10 kg"\nsequence_class = -2',
        'line_weight_over = "22 lb"\nsequence_class = -1',
    )
    assert classes(imported(export, site(*rules))) == [-2, -1, 0]


@pytest.mark.parametrize(
    ("export", "rules", "picker", "warning"),
    [
        (EXPORT, ["level = 7\nsequence_class = 1"], "", r"rules\[0\]: it fits no order line"),
        (
            EXPORT,
            ["sequence_class = 1", "level = 1\nsequence_class = 2"],
            "",
            "narrower rule first",
        ),
        (EXPORT + "\nX,A-1-G,1", ['level = "4+"\nsequence_class = 1'], "", 'does not count "G"'),
        (EXPORT, ['required_skills = "raech"'], 'skills = ["reach"]', 'did you mean "reach"'),
        (
            "Order,Bin,Qty,Rack\n1,A-1-1,1,High bay\n2,A-2-1,1,high-bay",
            ['where = { Rack = "high bay" }\nsequence_class = 1'],
            "",
            'spelt differently from "high-bay", so the rule is not applied',
        ),
        (EXPORT, [], 'skills = ["reach"]', "no location needs a skill"),
        ("Order,Bin,Qty,Batch Group\n1,A-1-1,1,x", [], "", "name it with columns.batch_group"),
    ],
)
def test_what_has_no_effect_is_warned_of(export, rules, picker, warning):
    [told] = imported(export, site(*rules, picker=picker)).warnings
    assert re.search(warning, told)


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ("level = 4", "it sets nothing"),
        ('level = ">3"\nsequence_class = 1', "level: expected a name such as 4"),
        ('level = "6-4"\nsequence_class = 1', 'write "4-6"'),
        ('level = "4-F"\nsequence_class = 1', "neither numbers nor letters"),
        ('zone = "A"\nsequence_class = 1', "no location_pattern here has a {zone}"),
        ('aisle = "F"\nsequence_class = 1', "beyond an aisle_count of 4"),
        ('warehouse = "V"\nsequence_class = 1', 'no warehouse "V"'),
        ('where = { Kind = "x" }\nsequence_class = 1', 'no single column is "Kind"'),
        ("unit_weight_over = 10\nsequence_class = 1", "a weight with its unit"),
        ("extra_pick_time = 40", "a duration with its unit"),
        ("sequence_class = 1.5", "a whole number"),
        ("levels = 4\nsequence_class = 1", 'did you mean "level"'),
    ],
)
def test_a_faulty_rule_is_refused_with_its_mend(rule, fault):
    [told] = faults(EXPORT, site(rule))
    assert "floor_rules[0]" in told
    assert fault in told


def test_a_column_wins_over_the_rules_which_fill_its_empty_cells():
    export = "Order;Bin;Qty;Stack;Needs;More (min)\n1;A-1-1;1;-3;reach;0,5\n"
    export += "1;A-1-1;1;;cold;\n2;B-1-1;1;0;none;"
    top = '[columns]\nsequence_class = "Stack"\nrequired_skills = "Needs"\n'
    top += 'extra_pick_time = "More (min)"'
    result = imported(
        export, site("sequence_class = 7", top=top, picker='skills = ["reach", "cold"]')
    )
    assert classes(result) == [-3, 7, 0]
    assert needs(result) == {"A-1-1": ("reach", "cold", 30)}
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("role", "cells", "fault"),
    [
        ("sequence_class", ("heavy", "1"), 'where = { "It" = "heavy" }'),
        ("sequence_class", ("1", "1.5"), "not a whole number"),
        ("extra_pick_time", ("40 s", "1 min"), "has another extra_pick_time in row 2"),
        ("extra_pick_time", ("40 m", ""), "not a number"),
        ("batch_group", ("#N/A", ""), "a spreadsheet's error"),
    ],
)
def test_a_faulty_cell_is_refused(role, cells, fault):
    export = "Order,Bin,It\n" + "\n".join(f"O{n},A-1-1,{cell}" for n, cell in enumerate(cells))
    [told] = faults(export, site(top=f'columns.{role} = "It"'))
    assert fault in told


def test_a_failed_look_up_in_a_rules_column_is_not_taken_as_another_value():
    rule = 'where = { Kind = "Bleach" }\nbatch_group = "chemicals"'
    [told] = faults("Order,Bin,Kind\n1,A-1-1,#N/A", site(rule))
    assert 'row 2, column C ("Kind"): #N/A is a spreadsheet\'s error' in told


def test_a_locations_file_needs_no_coordinates_to_state_rules(tmp_path):
    listed = "Bins\n\nLocation,Tier,Licence\na-1-1,1,\nA-2-04,4,reach\nB-3-5,05,\nC-4-3,4A,"
    warehouse = with_file(tmp_path, "bins.csv", listed, LEVELS)
    warehouse += 'locations_format.columns.required_skills = "Licence"'
    rule = 'where = { Tier = "4+" }\nextra_pick_time = "40 s"'
    result = imported(EXPORT, site(rule, warehouse=warehouse, picker='skills = "reach"'))
    assert needs(result) == {"A-2-04": ("reach", 40), "B-3-5": (40,)}
    _title, unclear, lacking = result.warnings
    assert 'does not count "4A"' in unclear
    assert 'lacks 1 location of warehouse "W" ("D-5-10")' in lacking


MIXED = (
    "Order,Bin,Qty,Totes,Kind\n1,A-1-1,3,4,Food\n2,A-1-1,1,1,food\n1,B-1-1,1,,Bleach\n2,B-1-1,1,,"
)


def grouped(mode):
    return site(top=f'columns.batch_group = "Kind"\nexport.mixed_orders = "{mode}"')


def test_an_order_whose_lines_disagree_is_refused_unless_the_site_says_what_to_do():
    [told] = faults(MIXED, site(top='columns.batch_group = "Kind"'))
    assert re.search('row 4.*order "1" .* "Bleach" here and in "Food" in row 2.*mixed_orders', told)
    combined = imported(MIXED, grouped("combine"))
    assert [order.batch_group for order in combined.problem.orders] == ["Bleach+Food", "Food"]
    assert "in 1 order, lines without one join the others" in combined.floor_rules[-1]


def test_names_are_the_same_however_their_accents_are_encoded():
    whole, apart = "K\xfchl", "ku\u0308hl"
    export = f"Order,Bin,Qty,Kind\n1,A-1-1,1,{whole}\n1,A-2-1,1,{apart}"
    rule = f'where = {{ Kind = "{whole}" }}\nrequired_skills = "{apart}"'
    text = site(rule, top='columns.batch_group = "Kind"', picker=f'skills = "{whole}"')
    result = imported(export, text)
    assert result.problem.orders[0].batch_group == whole
    assert needs(result) == {"A-1-1": (whole, 0), "A-2-1": (whole, 0)}


def test_split_orders_share_priority_and_totes_and_keep_their_rows():
    result = imported(MIXED + "\n1/Food,A-1-1,1,1,Food", grouped("split"))
    assert [(o.id, o.batch_group, o.priority, o.totes) for o in result.problem.orders[:4]] == [
        ("1/Food-2", "Food", 0.5, 3),
        ("1/Bleach", "Bleach", 0.5, 1),
        ("2/Food", "Food", 0.5, 1),
        ("2/other", "", 0.5, 1),
    ]
    assert result.rows_of(pickwave.Violation(field="problem.orders[1]")) == [4]


def test_a_group_stated_only_on_a_row_that_is_filtered_out_stays_with_the_order():
    top = 'columns.batch_group = "Kind"\nexport.drop_rows = { Qty = "0" }'
    result = imported("Order,Bin,Qty,Kind\n1,A-1-1,0,cold\n1,A-2-1,1,", site(top=top))
    assert result.problem.orders[0].batch_group == "cold"


@pytest.mark.parametrize(
    ("layout", "code", "setting", "expected"),
    [
        (GRID + "aisle_count = 5", "A-1", 'up = "odd", down = "even", both = "E"', "UDUDB"),
        (GRID + "aisle_count = 3\nfirst_aisle = 10", "10-1", 'up = "odd"', "BUB"),
        (GRID + "aisle_count = 3\nracks_per_aisle = 2", "A-1", 'up = "odd", down = "D"', "UDU"),
        (GRID + 'aisles = ["S2", "S1", "N1"]', "S1-1", 'down = "S1-N1"', "BDD"),
        (AISLES, "A-1", "up = 1, down = 2", "UD"),
    ],
)
def test_aisles_are_directed_by_the_names_that_the_site_gives_them(layout, code, setting, expected):
    warehouse = f"{layout}\naisle_directions = {{ {setting} }}\ndrop_off = ['10 ft', -2]"
    result = imported(f"Order,Bin,X,Y\n1,{code},0,1", site(warehouse=warehouse))
    assert directions(result) == expected
    assert result.problem.warehouses[0].aisles.drop_off == pickwave.Point(x=3.048, y=-2)
    assert result.floor_rules[0].endswith("both ways; tours end at x = 3.048 m, y = -2 m")


@pytest.mark.parametrize(
    ("setting", "fault"),
    [
        ('aisle_directions = { up = "odd", down = "A" }', "goes both up and down"),
        ('aisle_directions = ["up", "down"]', "name the aisles"),
        ('aisle_directions = { odd = "up" }', 'unknown setting "odd"'),
        ('drop_off = "packing"', "expected [x, y]"),
        ("ends_at_drop_off = true", "it is for a layout_file with a matrix"),
    ],
)
def test_faulty_ways_are_refused(setting, fault):
    [told] = faults(EXPORT, site(warehouse=LEVELS + setting))
    assert fault in told


def test_one_way_aisles_that_end_with_the_export_are_warned_of():
    result = imported("Order,Bin\n1,A-1", site(warehouse=GRID + 'aisle_directions.up = "odd"'))
    assert "set warehouses[0].aisle_count" in result.warnings[0]


def test_graphs_and_matrices_take_a_drop_off_and_rules(tmp_path):
    def text(layout, setting):
        whole = json.dumps({"locations": [{"id": "L", "node_id": "a"}], **layout})
        warehouse = with_file(tmp_path, "layout.json", whole, setting, "layout_file")
        return site('location = "l"\nextra_pick_time = "5 s"', warehouse=warehouse)

    export, graph = "Order,Bin\n1,L", {"graph": {"nodes": [{"id": "a"}, {"id": "pack"}]}}
    result = imported(export, text(graph, 'drop_off = "pack"'))
    assert result.problem.warehouses[0].graph.drop_off_node_id == "pack"
    assert needs(result) == {"L": (5,)}
    assert 'did you mean "pack"' in faults(export, text(graph, 'drop_off = "pak"'))[0]
    matrix = {"matrix": {"distances_m": [0, 1, 2, 0]}}
    result = imported(export, text(matrix, "ends_at_drop_off = true"))
    assert result.problem.warehouses[0].matrix.ends_at_drop_off
    assert "ends_at_drop_off = true" in faults(export, text(matrix, "drop_off = [1, 2]"))[0]


def test_a_truck_may_have_a_load_in_place_of_batches_and_then_weights_matter():
    limits = "capacity = { lines = 25 }\n[[trucks]]\ncapacity = { totes = 60, weight_kg = 900 }"
    result = imported(EXPORT, site(picker=limits))
    assert result.problem.pickers[0].capacity == pickwave.Capacity(lines=25)
    assert result.problem.trucks[0].capacity == pickwave.Capacity(totes=60, weight_kg=900)
    assert any("has no weight column" in warning for warning in result.warnings)
    assert "capacity = { totes" in faults(EXPORT, site(picker="[[trucks]]\ncapacity = {}"))[0]


def test_the_only_trained_picker_stays_in_the_problem_when_off_duty():
    others = """shift = "06:00-14:00"
[[shifts]]
id = "weekend"
hours = "06:00-14:00"
days = "Sat"
[[pickers]]
id = "driver"
shift = "weekend"
skills = "reach"
"""
    problem = imported(
        EXPORT, site('level = "4+"\nrequired_skills = "reach"', picker=others)
    ).problem
    assert [picker.id for picker in problem.pickers] == ["picker-1", "driver"]
    assert problem.pickers[1].shift_end_time == problem.start_time


def test_a_draft_offers_the_columns_that_it_finds_and_they_work_once_switched_on(tmp_path):
    export = "Order,Bin,Qty,Temperature,Fragile\n1,A-1-1,1,cold,yes\n2,B-2-4,1,dry,\n3,B-3-2,1,dry,"
    (tmp_path / "bins.csv").write_text("Bin,Equipment\nA-1-1,\nB-2-4,\nB-3-2,Reach")
    draft = pickwave.draft_site(named(export, "orders"), locations=tmp_path / "bins.csv")
    assert imported(export, draft).floor_rules == ()
    result = imported(export, re.sub(r"(?m)^# (?=\[|[\w.]+ = )", "", draft))
    assert [order.batch_group for order in result.problem.orders] == ["cold", "dry", "dry"]
    assert classes(result) == [-1, 0, 0]
    assert needs(result) == {"B-2-4": ("reach", 40), "B-3-2": ("reach", 0)}
    assert directions(result) == "UD"
