import io
import json
import math

import pytest
from google.protobuf import json_format
from hypothesis import given, settings
from hypothesis import strategies as st

from pickwave import InvalidInputError, Problem, read_problem
from pickwave.generator import generate_problem


def read(document):
    return read_problem(
        io.StringIO(document if isinstance(document, str) else json.dumps(document))
    )


def faults(document):
    with pytest.raises(InvalidInputError) as raised:
        read(document)
    return {violation.field: violation.description for violation in raised.value.violations}


@pytest.mark.parametrize("snake_case", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_it_reads_what_protobuf_writes(snake_case, seed):
    problem = generate_problem("tiny", 4, seed)
    assert (
        read(json_format.MessageToJson(problem, preserving_proto_field_name=snake_case)) == problem
    )


@pytest.mark.parametrize(
    "document",
    [
        {"start_time": "2026-01-05T07:00:00.25+01:00", "trucks": None, "batching": {}},
        {"start_time": "1969-12-31T23:59:59.123456789Z"},
        {"orders": [{"totes": "2", "priority": "1e1", "due_time": None}, {"totes": 2.0}]},
        {"orders": [{"priority": "-Infinity"}, {"priority": 0}]},
        {"pickers": [{"tour_setup_time": "-0.5s", "line_pick_time": "0.000000001s"}]},
        {"scoring": {"timeMeasure": 2}},
        {"warehouses": [{"aisles": None, "matrix": {}}]},
    ],
)
def test_other_spellings_mean_what_they_mean_to_protobuf(document):
    assert read(document) == json_format.ParseDict(document, Problem())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_ids(tmp_path, encoding):
    path = tmp_path / "wave.json"
    path.write_bytes('{"orders": [{"id": "Größe-一"}]}'.encode(encoding))
    assert read_problem(path).orders[0].id == "Größe-一"


def test_every_misspelt_field_is_listed_with_its_owner_and_a_suggestion():
    assert faults(
        {
            "orders": [{"id": "A"}, {"lines": [{"id": "7", "locaton_id": "L"}], "id": "B"}],
            "pickers": [{"id": "P", "speed": 2}],
            "scoring": {"time_measure": "per_batch"},
            "batching": {"zzz": 1},
        }
    ) == {
        "problem.orders[1].lines[0].locaton_id": (
            'order "B", order line "7": unknown field "locaton_id"; did you mean "location_id"?'
        ),
        "problem.pickers[0].speed": (
            'picker "P": unknown field "speed"; did you mean "speed_m_per_s"?'
        ),
        "problem.scoring.time_measure": (
            'unknown value "per_batch"; did you mean "TIME_MEASURE_PER_BATCH"?'
        ),
        "problem.batching.zzz": (
            'unknown field "zzz"; choose from max_orders, max_batches, split_large_orders'
        ),
    }


@pytest.mark.parametrize(
    ("members", "field", "advice"),
    [
        ('"priority": true', "priority", "expected a number, not true"),
        ('"priority": "1,5"', "priority", 'expected a number, not "1,5"'),
        ('"totes": 1.5', "totes", "expected a whole number"),
        ('"totes": NaN', "totes", "expected a whole number, not NaN"),
        ('"totes": 2147483648', "totes", "too large"),
        ('"destination_id": 12', "destination_id", "expected text in quotes"),
        ('"destination_id": "\\ud800"', "destination_id", "whole Unicode characters"),
        ('"due_time": "2026-01-05T06:00:00"', "due_time", "with its zone"),
        ('"due_time": "2026-02-30T06:00:00Z"', "due_time", "a date and time"),
        ('"lines": {}', "lines", "expected a list"),
        ('"lines": [[]]', "lines[0]", "expected an object"),
        ('"lines": [null]', "lines[0]", "not null"),
        ('"totes": 1, "totes": 2', "totes", "given twice"),
        ('"destination_id": "X", "destinationId": "Y"', "destination_id", "given twice"),
    ],
)
def test_a_mistyped_value_names_its_field_and_order(members, field, advice):
    found = faults(f'{{"orders": [{{"id": "SO-1", {members}}}]}}')
    description = found.pop(f"problem.orders[0].{field}")
    assert description.startswith('order "SO-1": ')
    assert advice in description
    assert not found


def test_an_offset_may_lack_its_colon():
    problem = read({"start_time": "2026-01-05T07:00:00+0100"})
    assert problem.start_time.ToJsonString() == "2026-01-05T06:00:00Z"


def test_a_duration_without_its_unit_is_shown_the_form():
    found = faults({"trucks": [{"loading_time": 300}]})
    assert '"90s"' in found["problem.trucks[0].loading_time"]


def test_two_layouts_are_refused():
    found = faults({"warehouses": [{"id": "W", "aisles": {}, "matrix": {}}]})
    assert found == {"problem.warehouses[0]": 'warehouse "W": give only one of aisles and matrix'}


def test_a_bare_nan_is_kept_for_validation_to_name():
    assert math.isnan(read('{"orders": [{"priority": NaN}]}').orders[0].priority)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{\n  "orders": [}', "line 2, column 14"),
        (b'{"orders": [', "ends too early"),
        (b'{"orders": [],}', "remove the comma"),
        (b"// note\n{}", "comments are not allowed"),
        (b'{\n"orders": [{"id": "Gr\xf6\xdfe"}]}', "line 2: byte 0xf6 is not UTF-8"),
        (b"```json\n{}", 'expecting value at "```json"'),
        (b"[]", "expected an object"),
        pytest.param(b"[" * 200_000, "nested too deeply", id="deep"),
        pytest.param(b"1" * 5000, "too many digits", id="long"),
    ],
)
def test_a_file_that_is_not_a_json_object_says_why(tmp_path, content, message):
    (tmp_path / "wave.json").write_bytes(content)
    with pytest.raises(InvalidInputError, match=message):
        read_problem(tmp_path / "wave.json")


@pytest.mark.parametrize(("name", "cause"), [("absent.json", "No such file"), (".", "directory")])
def test_an_unreadable_path_says_why(tmp_path, name, cause):
    with pytest.raises(InvalidInputError, match=f"cannot read .*{cause}"):
        read_problem(tmp_path / name)


FIELDS = "id orders lines totes priority due_time pickers line_pick_time scoring time_measure"
TEXT = st.text(st.characters(), max_size=4) | st.sampled_from(["9" * 30 + "s", "1e999", "1s"])
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT,
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(FIELDS.split()) | TEXT, inner),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None)
@given(JSON_VALUES)
def test_any_value_in_any_field_is_read_or_refused_with_a_violation(value):
    members = dict.fromkeys(FIELDS.split(), value)
    found = faults({"orders": [members], "pickers": [members], "scoring": members})
    assert all(field.startswith("problem.") for field in found)
