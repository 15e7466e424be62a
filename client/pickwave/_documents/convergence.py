"""Lays out the report's charts of the best plan and the bound, one for each phase of the solve."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

from pickwave._documents.explanations import goal_words
from pickwave._wording import seconds
from pickwave.v1 import progress_pb2
from pickwave.v1.solution_pb2 import Solution

Series = list[tuple[float, float]]

_HEIGHT, _ROW_WIDTH = 190, 1020
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 10, 24
_PAYOFF_TITLES = {
    progress_pb2.PHASE_PAYOFF_TIME: "Fastest plan, as a reference: time score in seconds",
    progress_pb2.PHASE_PAYOFF_COST: "Cheapest plan, as a reference: total cost",
}


class Chart(NamedTuple):
    title: str
    width: int
    height: int
    box: tuple[int, int, int, int]
    """The left, right, top and bottom of the plot."""
    plan: str
    bound: str
    gap: str
    """These three are SVG points."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def lay_out_charts(solution: Solution) -> list[Chart]:
    known = [point for point in solution.history if point.objective.HasField("value")]
    phases = [(phase, list(points)) for phase, points in groupby(known, lambda p: p.phase)]
    words, charts = goal_words(solution.goal), []
    for phase, points in phases:
        title = _PAYOFF_TITLES.get(phase, f"This plan: {words.measure}")
        is_maximised = words.is_maximised and phase not in _PAYOFF_TITLES
        plan, bound = [], []
        for point in points:
            objective, at_s = point.objective, seconds(point.elapsed)
            plan.append((at_s, objective.value))
            if objective.HasField("upper_bound" if is_maximised else "lower_bound"):
                bound.append(
                    (at_s, objective.upper_bound if is_maximised else objective.lower_bound)
                )
        charts.append(_chart(title, plan, bound, _ROW_WIDTH // len(phases)))
    return charts


def _chart(title: str, plan: Series, bound: Series, width: int) -> Chart:
    first_s = plan[0][0]
    last_s = max(plan[-1][0], first_s + 0.1)
    values = [value for _, value in plan + bound]
    margin = max(0.08 * (max(values) - min(values)), 0.001 * abs(values[0])) or 1.0
    low, high = min(values) - margin, max(values) + margin

    def x(at_s: float) -> float:
        return round(_LEFT + (width - _LEFT - _RIGHT) * (at_s - first_s) / (last_s - first_s), 1)

    def y(value: float) -> float:
        return round(_TOP + (_HEIGHT - _TOP - _BOTTOM) * (high - value) / (high - low), 1)

    def steps(series: Series) -> list[str]:
        held = pairwise([*series, (last_s, 0.0)])
        return [f"{x(at_s)},{y(value)}" for (a, value), (b, _) in held for at_s in (a, b)]

    bounded = plan[len(plan) - len(bound) :]
    return Chart(
        title=title,
        width=width,
        height=_HEIGHT,
        box=(_LEFT, width - _RIGHT, _TOP, _HEIGHT - _BOTTOM),
        plan=" ".join(steps(plan)),
        bound=" ".join(steps(bound)),
        gap=" ".join(steps(bounded) + steps(bound)[::-1]),
        x_ticks=[(x(at_s), f"{at_s:g} s") for at_s in _round_values(first_s, last_s)],
        y_ticks=[(y(value), _short(value)) for value in _round_values(low, high)],
    )


def _round_values(low: float, high: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if 5 * power * factor >= high - low)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _short(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e4, "k")):
        if abs(value) >= size:
            return f"{value / min(size, 1e3) if letter == 'k' else value / size:.6g}{letter}"
    return f"{value:.6g}"
