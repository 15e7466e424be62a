"""Shifts and breaks in the site file, and which of them a start time plans."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.exports import faults
from tests.support.shifts import EXPORT, MONDAY, breaks_of, hours_of, planned, shown, site_with

SHIFTS = """
[[shifts]]
id = "early"
hours = "06:00-14:00"
days = "Mon-Fri"
breaks = ["09:00-09:15", { hours = "11:00-11:30", sittings = 3 }]
[[shifts]]
id = "late"
hours = "14:00-22:00"
days = "Mon-Fri"
[[shifts]]
id = "night"
hours = "22:00-06:00"
days = "Mon-Fri"
breaks = "01:45-02:15"
"""
EARLY, LATE, NIGHT = (f'shift = "{name}"' for name in ("early", "late", "night"))
# In Paris the clocks go from 02:00 to 03:00 in one night, and from 03:00 to 02:00 in the other.
SHORT_NIGHT, LONG_NIGHT = "2026-03-28 22:00", "2026-10-24 22:00"


def next_shift(result):
    return shown(result.problem.scoring, "next_shift_time")


def test_a_group_gets_its_wage_its_shift_and_its_breaks():
    result = planned(site_with(f"{EARLY}\ncost_per_hour = 21.5", top=SHIFTS), f"{MONDAY} 05:30")
    [picker] = result.problem.pickers
    assert (picker.cost_per_hour, picker.HasField("cost_per_m")) == (21.5, False)
    assert hours_of(result) == {"a": ("Mon 06:00", "Mon 14:00")}
    assert breaks_of(result) == [["09:00-09:15", "11:00-11:30"]]
    assert result.shifts == ("early, Mon 06:00 to Mon 14:00: 1 picker",)
    assert (next_shift(result), result.warnings) == ("Tue 06:00", ())


@pytest.mark.parametrize(
    "hours",
    [
        *("7:00 - 15:30", "07.00\u201315.30", "7am to 3:30 PM", "7h-15h30", "0700-1530"),
        *("07:00:00-15:30:00", "7 a.m.\xa0\u2014 3.30 p.m.", "07:00 - 15:30 Uhr"),
    ],
)
def test_hours_are_read_as_people_write_them(hours):
    assert hours_of(planned(site_with(f'shift = "{hours}"'))) == {"a": ("Mon 07:00", "Mon 15:30")}


@pytest.mark.parametrize("end", ["24:00", "00:00", "midnight", "12 am"])
def test_a_shift_may_end_at_midnight(end):
    result = planned(site_with(f'shift = "16:00-{end}"'))
    assert hours_of(result, "%a %T") == {"a": ("Mon 16:00:00", "Tue 00:00:00")}


def test_sittings_rotate_over_the_groups_of_a_shift():
    result = planned(site_with(f"{EARLY}\ncount = 2", f"{EARLY}\ncount = 2", top=SHIFTS))
    lunches = [lunch for _, lunch in breaks_of(result)]
    assert lunches == ["11:00-11:30", "11:30-12:00", "12:00-12:30", "11:00-11:30"]


def test_a_groups_own_breaks_replace_those_of_its_shift():
    own = 'count = 2\nbreaks = { hours = "12:00-12:30", sittings = 2, stagger = "10 min" }'
    result = planned(site_with(f"{EARLY}\n{own}", f"{EARLY}\nbreaks = []", top=SHIFTS))
    assert breaks_of(result) == [["12:00-12:30"], ["12:10-12:40"], []]
    assert result.shifts == ("early, Mon 06:00 to Mon 14:00: 3 pickers",)


def test_a_start_within_a_shift_plans_the_rest_of_it():
    result = planned(site_with(EARLY, top=SHIFTS), f"{MONDAY} 11:10")
    assert hours_of(result) == {"a": (None, "Mon 14:00")}
    assert breaks_of(result) == [["11:00-11:30"]]
    assert "under way with 2 h 50 min left" in result.shifts[0]


@pytest.mark.parametrize(
    ("start", "ends", "following"),
    [
        ("16 10:00", {"a": "Mon 14:00", "b": "Mon 22:00", "c": "Tue 06:00"}, "Tue 06:00"),
        ("16 14:00", {"b": "Mon 22:00", "c": "Tue 06:00"}, "Tue 06:00"),
        ("16 23:00", {"c": "Tue 06:00"}, "Tue 06:00"),
        ("17 05:50", {"a": "Tue 14:00", "b": "Tue 22:00", "c": "Tue 06:00"}, "Tue 22:00"),
        ("21 03:00", {"c": "Sat 06:00"}, "Mon 06:00"),
    ],
)
def test_a_plan_covers_the_shifts_that_are_left_of_the_day(start, ends, following):
    result = planned(site_with(EARLY, LATE, NIGHT, top=SHIFTS), f"2026-03-{start}")
    assert {name: end for name, (_, end) in hours_of(result).items()} == ends
    assert sum("off duty" in line for line in result.shifts) == 3 - len(ends)
    assert next_shift(result) == following


def test_a_night_shift_has_its_break_and_its_extra_hands_after_midnight():
    result = planned(site_with(NIGHT, 'shift = "02:00-05:00"', top=SHIFTS), f"{MONDAY} 22:00")
    assert hours_of(result) == {"a": (None, "Tue 06:00"), "b": ("Tue 02:00", "Tue 05:00")}
    assert breaks_of(result, "%a %H:%M")[0] == ["Tue 01:45-Tue 02:15"]


@pytest.mark.parametrize(("start", "day"), [("16 14:00", "Tue"), ("20 15:00", "Mon")])
def test_a_start_after_the_last_shift_moves_to_the_next_and_says_so(start, day):
    export = "Order,Bin,Qty,Due\n1,A-1,1,09:00"
    result = planned(site_with(EARLY, top=SHIFTS), f"2026-03-{start}", export)
    assert shown(result.problem, "start_time") == f"{day} 06:00"
    assert shown(result.problem.orders[0], "due_time") == f"{day} 09:00"
    [warning] = result.warnings
    assert f"so the plan starts with the next, on {day}" in warning
    assert "none is left" in result.shifts[0]


def test_pickers_without_a_shift_keep_the_start_where_it_is():
    result = planned(site_with(EARLY, "", top=SHIFTS), f"{MONDAY} 15:00")
    assert shown(result.problem, "start_time") == "Mon 15:00"
    assert hours_of(result) == {"a": ("Tue 06:00", "Tue 14:00"), "b": (None, None)}


def test_a_shift_of_nobody_is_not_planned():
    result = planned(site_with(EARLY, f"{LATE}\ncount = 0", top=SHIFTS), f"{MONDAY} 15:00")
    assert shown(result.problem, "start_time") == "Tue 06:00"


def test_an_off_duty_picker_stays_if_nobody_else_can_carry_as_much():
    site = site_with(EARLY, f"{LATE}\ncapacity.weight_kg = 10", top=SHIFTS)
    assert hours_of(planned(site, f"{MONDAY} 15:00"))["a"] == (None, "Mon 15:00")


def test_without_a_start_the_shifts_count_from_now():
    site = site_with('shift = "00:00-24:00"').replace('start_time = "2026-03-16 06:00"', "")
    before = datetime.now(UTC) - timedelta(seconds=1)
    problem = planned(site, None).problem
    start = problem.start_time.ToDatetime(UTC)
    assert before <= start <= datetime.now(UTC)
    assert shown(problem.pickers[0], "shift_end_time", "%T") == "00:00:00"
    assert start < problem.pickers[0].shift_end_time.ToDatetime(UTC) <= start + timedelta(hours=25)


@pytest.mark.parametrize(
    ("start", "length_h", "pause", "notes"),
    [
        (SHORT_NIGHT, 7, "03:00 CEST-03:45 CEST", ["forward, so 22:00-06:00 lasts 7 h", "skip"]),
        (LONG_NIGHT, 9, "02:30 CEST-02:15 CET", ["back, so 22:00-06:00 lasts 9 h", "twice"]),
    ],
)
def test_a_clock_change_alters_a_shift_but_no_breaks_length(start, length_h, pause, notes):
    result = planned(site_with('shift = "22:00-06:00"\nbreaks = "02:30-03:15"'), start)
    length_s = result.problem.pickers[0].shift_end_time.seconds - result.problem.start_time.seconds
    assert length_s == length_h * 3600
    assert breaks_of(result, "%H:%M %Z") == [[pause]]
    assert all(note in line for note, line in zip(notes, result.shifts[1:], strict=True))


@pytest.mark.parametrize(
    ("start", "end"), [(SHORT_NIGHT, "03:00 CEST"), (LONG_NIGHT, "02:30 CEST")]
)
def test_a_shift_ends_as_soon_as_the_clocks_reach_its_end(start, end):
    assert hours_of(planned(site_with('shift = "18:00-02:30"'), start), "%H:%M %Z")["a"][1] == end


def test_a_shift_that_the_clocks_skip_is_not_worked():
    result = planned(site_with('shift = "02:10-02:50"'), SHORT_NIGHT)
    assert shown(result.problem, "start_time") == "Mon 02:10"


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ('"14:00"', "Fri 14:00"),
        ('"13:30"', "Fri 13:30"),
        ("08:00:00", "Mon 08:00"),
        ('"2026-03-24 06:00"', "Tue 06:00"),
        ('"never"', None),
    ],
)
def test_the_next_shift_may_be_stated(stated, expected):
    site = site_with(EARLY, top=f"scoring.next_shift_time = {stated}\n{SHIFTS}")
    assert next_shift(planned(site, "2026-03-20 06:00")) == expected


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        (site_with('shift = "9:00-5:30"'), "ends on the next day, after 20 h 30 min"),
        (site_with("", top=SHIFTS), 'add shift = "early"'),
        (site_with("", top='scoring.next_shift_time = "06:00"'), "no picker has a shift"),
    ],
    ids=["no pm", "unused", "next"],
)
def test_a_likely_slip_is_warned_of(site, cause):
    assert any(cause in warning for warning in planned(site).warnings)


def with_break(pause):
    return site_with(f'shift = "06:00-14:00"\nbreaks = [{pause}]')


def with_shift(settings):
    return site_with('shift = "x"', top=f'[[shifts]]\nid = "x"\n{settings}')


FAULTS = [
    (with_break('"12:30-12:00"'), "pickers[0].breaks[0]", "ends before it starts; swap"),
    (with_break('"13:45-14:15"'), "pickers[0].breaks[0]", "not within the shift, 06:00-14:00"),
    (with_break('"05:00-05:15"'), "pickers[0].breaks[0]", "not within the shift"),
    (with_break('{hours = "13:00-13:30", sittings = 3}'), "pickers[0].breaks[0]", "last of its 3"),
    (with_break('{hours = "9h-10h", stagger = "1 h"}'), "pickers[0].breaks[0].stagger", "sittings"),
    (with_break('"12:00"'), "pickers[0].breaks[0].hours", "two times of day"),
    (site_with('breaks = "12:00-12:30"'), "pickers[0].breaks", "they need a shift"),
    (site_with('shift = "9-5"'), "pickers[0].shift", 'such as "06:00-14:30"'),
    (site_with('shift = "06:00-25:00"'), "pickers[0].shift", "two times of day"),
    (site_with('shift = "06:00-06:00"'), "pickers[0].shift", "ends when it starts"),
    (site_with('shift = "erly"', top=SHIFTS), "pickers[0].shift", 'did you mean "early"?'),
    (site_with(EARLY), "pickers[0].shift", "add it under [[shifts]]"),
    (site_with('shift_end_time = "14:00"'), "pickers[0].shift_end_time", 'shift = "06:00-14:30"'),
    (site_with('shift = "6h-9h"\navailable_time = "7:00"'), "pickers[0].available_time", "remove"),
    (site_with("cost_per_hour = -1"), "pickers[0].cost_per_hour", "out of range"),
    (with_shift('hours = "6h-9h"\nstart_time = "6h"'), "shifts[0].start_time", "as in hours ="),
    (site_with('shift.start = "06:00"'), "pickers[0].shift", "the id of a shift, or hours"),
    (with_shift(""), "shifts[0].hours", "it is missing"),
    (with_shift('hours = "6h-9h"\ndays = "T"'), "shifts[0].days", 'such as "Mon-Fri"'),
    (with_shift('hours = "6h-9h"\ndays = []'), "shifts[0].days", "names no day"),
    (site_with(EARLY, top=SHIFTS.replace("late", "early")), "shifts", "is used twice"),
    (
        site_with(EARLY, top=SHIFTS.replace("ttings", "tings")),
        "shifts[0].breaks[1].sitings",
        "mean",
    ),
    (site_with(EARLY, top=SHIFTS).replace("2026-03-16", "9999-12-30"), "start_time", "its year"),
    (
        site_with(EARLY, top=f'scoring.next_shift_time = "2026-03-01 06:00"\n{SHIFTS}'),
        "scoring.next_shift_time",
        "write a time alone",
    ),
    (
        site_with('shift = "6h-9h"').partition('06:00"\n')[2],
        "time_zone",
        "shifts and cut-offs need it",
    ),
]


@pytest.mark.parametrize(("site", "key", "mend"), FAULTS, ids=[key for _, key, _ in FAULTS])
def test_a_fault_names_its_key_and_its_mend(site, key, mend):
    [fault] = faults(EXPORT, site)
    assert fault.startswith(f"site.toml, {key}: ")
    assert mend in fault
