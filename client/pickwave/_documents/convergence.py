"""Lays out the report's charts of the best plan and the bound, by rank and by phase."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

from pickwave._documents.explanations import goal_words
from pickwave._documents.service import ranks_missed
from pickwave._wording import seconds
from pickwave.v1 import progress_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution

_HEIGHT, _ROW_WIDTH = 190, 1020
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 10, 24
_PAYOFF_TITLES = {
    progress_pb2.PHASE_PAYOFF_TIME: "Fastest plan, as a reference: time score in seconds",
    progress_pb2.PHASE_PAYOFF_COST: "Cheapest plan, as a reference: total cost",
}


class _Step(NamedTuple):
    at_s: float
    plan: float
    bound: float | None


class Chart(NamedTuple):
    title: str
    width: int
    height: int
    box: tuple[int, int, int, int]
    """The left, right, top and bottom of the plot."""
    plan: str
    bounds: list[str]
    gaps: list[str]
    """These three are SVG points. A bound may be withdrawn, so it comes in stretches."""
    setbacks: list[float]
    """Where the plan's value worsened, for a plan of a higher rank."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def lay_out_charts(solution: Solution) -> list[list[Chart]]:
    """Two rows: the priority missed and deferred, where there was any, and each phase's value."""
    known = [point for point in solution.history if point.objective.HasField("value")]
    ranks = _rank_steps(known, has_missed=ranks_missed(solution.goal))
    phases = [(phase, list(points)) for phase, points in groupby(known, lambda p: p.phase)]
    words, charts = goal_words(solution.goal), []
    for phase, points in phases:
        title = _PAYOFF_TITLES.get(phase, f"This plan: {words.measure}")
        is_maximised = words.is_maximised and phase not in _PAYOFF_TITLES
        steps = [_value_step(point, is_maximised=is_maximised) for point in points]
        setbacks_s = [
            after.at_s
            for before, after in pairwise(steps)
            if (after.plan < before.plan if is_maximised else after.plan > before.plan)
        ]
        charts.append(_chart(title, steps, setbacks_s, _ROW_WIDTH // len(phases)))
    above = [_chart(*each, [], _ROW_WIDTH // len(ranks), from_zero=True) for each in ranks.items()]
    return [above, charts]


def _value_step(point: Progress, *, is_maximised: bool) -> _Step:
    objective = point.objective
    bound = objective.upper_bound if is_maximised else objective.lower_bound
    is_known = objective.HasField("upper_bound" if is_maximised else "lower_bound")
    return _Step(seconds(point.elapsed), objective.value, bound if is_known else None)


def _rank_steps(points: list[Progress], *, has_missed: bool) -> dict[str, list[_Step]]:
    missed, deferred = [], []
    for point in points:
        at_s, proven = seconds(point.elapsed), point.certificate
        missed.append(_Step(at_s, point.missed_priority, proven.least_missed_priority or None))
        deferred.append(
            _Step(at_s, point.deferred_priority, proven.least_deferred_priority or None)
        )
    ranks = {"Priority missed": missed if has_missed else [], "Priority deferred": deferred}
    return {title: steps for title, steps in ranks.items() if any(step.plan for step in steps)}


def _chart(
    title: str, steps: list[_Step], setbacks_s: list[float], width: int, *, from_zero: bool = False
) -> Chart:
    first_s = steps[0].at_s
    last_s = max(steps[-1].at_s, first_s + 0.1)
    values = [value for step in steps for value in (step.plan, step.bound) if value is not None]
    values += [0.0] if from_zero else []
    margin = max(0.08 * (max(values) - min(values)), 0.001 * abs(values[0])) or 1.0
    low, high = min(values) - margin, max(values) + margin

    def x(at_s: float) -> float:
        return round(_LEFT + (width - _LEFT - _RIGHT) * (at_s - first_s) / (last_s - first_s), 1)

    def y(value: float) -> float:
        return round(_TOP + (_HEIGHT - _TOP - _BOTTOM) * (high - value) / (high - low), 1)

    # Each value holds until the next step.
    ends_s = [*(step.at_s for step in steps[1:]), last_s]
    corners = [
        (f"{x(at_s)},{y(step.plan)}", "" if step.bound is None else f"{x(at_s)},{y(step.bound)}")
        for step, end_s in zip(steps, ends_s, strict=True)
        for at_s in (step.at_s, end_s)
    ]
    runs = groupby(corners, lambda corner: bool(corner[1]))
    bounded = [tuple(zip(*run, strict=True)) for has_bound, run in runs if has_bound]
    return Chart(
        title=title,
        width=width,
        height=_HEIGHT,
        box=(_LEFT, width - _RIGHT, _TOP, _HEIGHT - _BOTTOM),
        plan=" ".join(plan for plan, _ in corners),
        bounds=[" ".join(bound) for _, bound in bounded],
        gaps=[" ".join(plan + bound[::-1]) for plan, bound in bounded],
        setbacks=[x(at_s) for at_s in setbacks_s],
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
