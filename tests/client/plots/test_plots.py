"""Plots show the figures that they are given."""

import numpy as np
import pytest

import pickwave
from pickwave import Progress, plots
from tests.support.command import run_python


def step(phase, second, value, lower=None, upper=None, **figures):
    objective = {"value": value, "lower_bound": lower, "upper_bound": upper}
    return Progress(phase=phase, elapsed={"seconds": second}, objective=objective, **figures)


def result(value, bound):
    return {"objective": {"value": value, "lower_bound": bound}, "metrics": {}}


def test_the_command_line_starts_without_matplotlib():
    done = run_python("-c", "import sys, pickwave.cli.main; print('matplotlib' in sys.modules)")
    assert done.stdout == "False\n"


def test_a_plan_that_misses_less_may_cost_more_and_lose_its_bound():
    proven = {"certificate": {"least_missed_priority": 2}, "deferred_priority": 0}
    history = [
        step("PHASE_GOAL", 1, 50, 45, 50, total_cost=50, missed_priority=7, **proven),
        step("PHASE_GOAL", 2, 60, None, 60, total_cost=60, missed_priority=3, **proven),
    ]
    history[0].objective.gap = 0.1
    missed, cost, gap = plots.plot_convergence(history).axes
    assert (missed.get_ylabel(), cost.get_ylabel()) == ("priority\nmissed", "total cost")
    np.testing.assert_equal([line.get_ydata() for line in missed.lines], [[7, 3], [2, 2]])
    np.testing.assert_equal([line.get_ydata() for line in cost.lines], [[50, 60], [45, np.nan]])
    assert not gap.texts


def test_the_bound_is_drawn_on_the_far_side_of_the_plan_in_each_phase():
    history = [
        Progress(phase="PHASE_PREPARING"),
        step("PHASE_PAYOFF_TIME", 1, 90, None, 90, time_score_s=90),
        step("PHASE_PAYOFF_TIME", 2, 80, 70, 80, time_score_s=80),
        step("PHASE_GOAL", 3, 0.5, 0.5, 0.9, time_score_s=85),
        step("PHASE_GOAL", 4, 0.6, 0.6, 0.7, time_score_s=84),
    ]
    fastest, goal, *_ = plots.plot_convergence(pickwave.Solution(history=history)).axes
    assert (fastest.get_ylabel(), goal.get_ylabel()) == ("time score (s)", "satisfaction")
    np.testing.assert_equal([line.get_ydata() for line in fastest.lines], [[90, 80], [np.nan, 70]])
    np.testing.assert_equal([line.get_ydata() for line in goal.lines], [[0.5, 0.6], [0.9, 0.7]])


def test_the_shaded_region_is_the_proven_one():
    pairs = [(100, 60), (140, 40), (200, 20)]
    trade_off = pickwave.TradeOff(
        solutions=[{"plan": {"metrics": {"time_score_s": t, "total_cost": c}}} for t, c in pairs],
        points=[{"time_score_s": t, "total_cost": c} for t, c in pairs],
        time_score_lower_bound_s=90,
        total_cost_lower_bound=18,
        bound_corners=[{"time_score_s": 135, "total_cost": 38}],
    )
    [axes] = plots.plot_trade_off(trade_off).axes
    [region] = axes.collections[0].get_paths()
    assert region.contains_points([(89, 61), (134, 37), (201, 17)]).all()
    assert not region.contains_points([*pairs, (91, 39), (136, 19)]).any()


def test_a_what_if_puts_the_problem_as_it_is_among_its_variants():
    varied = {"resource": "RESOURCE_TRUCKS", "current_value": 2}
    what_if = pickwave.WhatIf(
        rows=[
            {"fastest": result(100, 95), "cheapest": result(10, 9)},
            {**varied, "value": 1},
            {**varied, "value": 3, "fastest": result(80, 70), "cheapest": result(10, 9)},
        ]
    )
    fastest, _ = plots.plot_what_if(what_if).axes
    _, plans, *bounds = (line.get_xydata().tolist() for line in fastest.lines)
    assert plans == [[2, 100], [3, 80]]
    assert bounds == [[[2, 95], [2, 100]], [[3, 70], [3, 80]]]
    assert [(text.get_position()[0], text.get_text()) for text in fastest.texts] == [(1, "no plan")]


@pytest.mark.parametrize(
    ("plot", "empty"),
    [
        (plots.plot_convergence, pickwave.Solution()),
        (plots.plot_trade_off, pickwave.TradeOff()),
        (plots.plot_what_if, pickwave.WhatIf()),
    ],
)
def test_nothing_to_plot_is_bad_input(plot, empty):
    with pytest.raises(pickwave.InvalidInputError, match="nothing to plot"):
        plot(empty)


def test_a_figure_that_is_no_number_is_bad_input():
    with pytest.raises(pickwave.InvalidInputError, match="NaN"):
        plots.plot_convergence([step("PHASE_GOAL", 1, np.nan)])
