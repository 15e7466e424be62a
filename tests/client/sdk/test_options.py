from datetime import timedelta
from typing import get_args

import pytest

from pickwave import Goal, InvalidInputError, Reference, SolveOptions
from pickwave._json.enums import enum_names
from pickwave._sdk.rpc import options as _options
from pickwave._sdk.rpc.options import OptionKeywords, build_options


def test_every_option_has_a_keyword():
    assert set(OptionKeywords.__annotations__) == set(SolveOptions.DESCRIPTOR.fields_by_name)


@pytest.mark.parametrize(
    ("field", "choices"),
    [
        ("goal", _options.GoalName),
        ("method", _options.MethodName),
        ("cuts", _options.CutName),
        ("solver", _options.SolverName),
    ],
)
def test_every_choice_of_the_schema_has_a_name(field, choices):
    enum = SolveOptions.DESCRIPTOR.fields_by_name[field].enum_type
    assert list(get_args(choices)) == list(enum_names(enum))


@pytest.mark.parametrize("limit", [1.5, timedelta(milliseconds=1500)])
def test_friendly_values_become_the_message(limit):
    options = build_options(None, {"goal": "lai-hwang", "time_limit": limit, "time_weight": 0})
    assert options == SolveOptions(
        goal=Goal.GOAL_LAI_HWANG, time_limit={"seconds": 1, "nanos": 500_000_000}, time_weight=0
    )


def test_keywords_replace_whole_fields_of_a_copy():
    base = SolveOptions(seed=7, threads=1, reference=Reference(best_total_cost=3))
    keywords = {"seed": 0, "threads": None, "reference": Reference(worst_total_cost=9)}
    assert build_options(base, keywords) == SolveOptions(threads=1, reference=keywords["reference"])
    assert base.seed == 7


def test_every_unusable_value_is_listed():
    keywords = {"goal": "quick", "time_limit": float("nan"), "seed": 2**70, "threads": "two"}
    with pytest.raises(InvalidInputError, match="not one of balanced, fastest") as raised:
        build_options(None, keywords)
    assert [v.field for v in raised.value.violations] == [f"options.{name}" for name in keywords]


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        build_options(None, {"timelimit": 3})
