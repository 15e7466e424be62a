"""The report of a day with a shift, a break and cut-offs, in a real browser."""

import re

import pytest

import pickwave
from pickwave.generator import generate_problem
from tests.promises.record import STORED
from tests.support.pages import page_count, rows, texts


def copied(message):
    return type(message).FromString(message.SerializeToString())


def words(page, selector):
    return [" ".join(text.split()) for text in texts(page, selector)]


def test_the_certificate_leads_and_the_gap_follows_further_down(show, short_day):
    page = show(*short_day)
    claims = words(page, "main > :first-child p")
    assert claims[0] == "At least 1 of the orders due by 07:40 will be missed, whatever you do."
    assert claims[-2:] == [
        "No plan defers less priority than this one.",
        "No plan costs less than this one, unless it misses or defers more priority.",
    ]
    assert "Proven optimal" in page.inner_text("#convergence")
    assert "Priority missed" in texts(page, "#convergence h3")


def test_each_order_is_counted_once_under_its_cut_off(show, short_day):
    page = show(*short_day)
    assert words(page, "#cut-offs th")[2:9] == [
        *("Orders", "On time", "Little slack", "Least slack"),
        *("Next shift", "Given up", "Cannot be saved"),
    ]
    assert [[row[0], *row[2:9]] for row in rows(page, "#cut-offs")] == [
        ["07:40", "1", "0", "0", "", "0", "0", "1"],
        ["08:10", "2", "1", "0", "20 min 00 s", "0", "1", "0"],
        ["08:52", "1", "1", "1", "2 min 00 s", "0", "0", "0"],
        ["09:30", "1", "0", "0", "", "0", "0", "1"],
        ["16 Jul 13:30", "1", "0", "0", "", "1", "0", "0"],
    ]
    assert rows(page, "#tight") == [["tight", "2 min 00 s", "B002", "08:52", "08:50", "Ann"]]


def test_orders_that_cannot_be_saved_are_told_from_those_given_up(show, short_day):
    page = show(*short_day)
    late = [row[:2] for row in rows(page, "#late")]
    assert late == [["rival", "given up"], ["early", "cannot be saved"]]
    reason = short_day[1].plan.deferred_orders[0].description
    assert "released too late" in reason
    assert words(page, "#deferred .group") == [
        f"1 order, due 09:30 cannot be saved {reason} =night",
        f"1 order, due 16 Jul 13:30 not missed {reason} <i>tomorrow",
    ]


def test_a_pickers_hours_add_up_to_the_shift(show, short_day):
    problem = copied(short_day[0])
    # Breaks that overlap, or that lie outside the shift, take no more time.
    for offset_s in (0, 9000):
        pause = problem.pickers[0].breaks.add()
        pause.start_time.seconds = problem.pickers[0].breaks[0].start_time.seconds + offset_s
        pause.end_time.seconds = pause.start_time.seconds + 600
    page = show(problem, short_day[1])
    [row] = rows(page, "#pickers")
    assert row[:7] == [
        *("Ann", "07:30 to 09:30", "", "89%"),
        *("1 h 20 min", "10 min 00 s", "30 min 00 s"),
    ]
    assert row[7:] == ["4", "4", "3", "240 m", "40.00"]
    assert "40.00 for wages" in page.inner_text("#figures")


def test_the_timeline_has_the_break_between_the_tours_and_the_shifts_end_after(show, short_day):
    page = show(*short_day)
    [pause], [off], tours = (
        [bar.bounding_box() for bar in page.locator(f".lane .{kind}").all()]
        for kind in ("break", "off", "tour")
    )
    minute = tours[0]["width"] / 20
    edges = [pause["x"], pause["x"] + pause["width"], tours[1]["x"], off["x"]]
    minutes = [(edge - tours[0]["x"]) / minute for edge in edges]
    assert minutes == pytest.approx([30, 60, 60, 120], abs=0.2)
    assert page.locator(".lane .late").count() == 2
    assert page.locator(".grid .cut-off").count() == 4


@pytest.mark.parametrize(
    ("side", "factor", "verdict"),
    [
        ("plan", 2, "Not comparable"),
        ("plan", 0.5, "100.0% more, for fewer orders"),
        ("baseline", 2, "50.0% less, for more orders"),
        ("baseline", 0.5, "Not comparable"),
    ],
)
def test_deferring_orders_is_never_shown_as_a_saving(show, small_wave, side, factor, verdict):
    result = copied(small_wave[1])
    getattr(result, side).metrics.deferred_order_count = 1
    result.baseline.metrics.total_cost = factor * result.plan.metrics.total_cost
    page = show(small_wave[0], result)
    cost, _, delivery = words(page, ".tile b")[-3:]
    assert (cost, delivery) == (verdict, "Not comparable")
    assert "may cover different orders" in page.inner_text("#figures")


def test_many_due_times_are_gathered_into_few_rows(show, server):
    problem = generate_problem("wave", 60)
    for number, order in enumerate(problem.orders):
        order.due_time.seconds = problem.start_time.seconds + 317 * number
    problem.orders[1].due_time.seconds = 1
    problem.orders[2].ClearField("due_time")
    solution = pickwave.solve(problem, server=server.address, time_limit=0.5)
    table = rows(show(problem, solution), "#cut-offs")
    assert 6 <= len(table) <= 13
    assert table[-1][0] == "No due time"
    assert sum(int(row[2]) for row in table) == 60
    assert sum(int(row[3]) for row in table) == 60 - solution.plan.metrics.missed_order_count


def test_5000_deferred_orders_are_all_named_and_print_on_few_pages(show, server):
    problem = generate_problem("day", 5000)
    for picker in problem.pickers:
        picker.shift_end_time.seconds = problem.start_time.seconds + 60
        picker.ClearField("breaks")
    page = show(problem, pickwave.solve(problem, server=server.address, time_limit=3))
    assert sorted(texts(page, "#deferred bdi")) == sorted(order.id for order in problem.orders)
    assert "0 orders in 0 batches" in page.inner_text("header")
    assert page_count(page) < 15


def test_the_parts_of_a_split_order_are_listed_and_named_on_the_pick_lists(show, split_wave):
    page, [split] = show(*split_wave), split_wave[1].plan.split_orders
    table = rows(page, "#split")
    assert [row[:2] for row in table] == [["early", part.id] for part in split.parts]
    assert sum(float(row[3]) for row in table) == 10
    planned = {row[1] for row in table if row[4] != "deferred"}
    assert set(texts(page, "#pick-lists tbody td:nth-child(6)")) == planned
    assert len(planned) == 2


def test_a_withdrawn_bound_is_not_drawn_and_a_worse_value_is_marked(show, short_day):
    solution = copied(short_day[1])
    del solution.history[:]
    for second, (value, bound, missed) in enumerate([(10, 8, 5), (30, None, 4), (20, 15, 4)]):
        solution.history.add(
            phase="PHASE_GOAL",
            elapsed={"seconds": second},
            objective={"value": value, "lower_bound": bound},
            missed_priority=missed,
        )
    chart = show(short_day[0], solution).locator("#convergence figure").last
    first, second = (
        [float(x) for x in re.findall(r"([\d.]+),", line.get_attribute("points"))]
        for line in chart.locator(".bound").all()
    )
    assert max(first) == float(chart.locator("line").get_attribute("x1")) < min(second)


@pytest.mark.parametrize("name", ["example", "tiny"])
def test_a_solution_of_the_first_release_claims_only_its_gap(show, name):
    problem = pickwave.read_problem(STORED / f"0.1.0/{name}_problem.json")
    solution = pickwave.read_solution(STORED / f"0.1.0/{name}_solution.json")
    problem.orders[0].due_time.CopyFrom(solution.plan.start_time)
    page = show(problem, solution)
    assert page.inner_text("#certificate").startswith("Proven")
    assert {row[1] for row in rows(page, "#late")} == {"late"}
    assert page.inner_text(".tile .figure") == str(solution.plan.metrics.late_order_count)
