"""What speed costs: Figure 4 of the paper."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pickwave._errors import invalid_input
from pickwave.plots import _canvas
from pickwave.plots._canvas import COLOURS, COST_LABEL, GREY, TIME_LABEL, ImagePath
from pickwave.v1.options_pb2 import Goal
from pickwave.v1.trade_off_pb2 import TradeOff, TradeOffPoint

# How far the frame may widen to show the bounds, as a share of the plans' range.
_ROOM_FOR_BOUNDS = 0.5
# In shares of the axes. Nearer labels would overlap.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.05, 0.045


def plot_trade_off(trade_off: TradeOff, path: ImagePath = None) -> Figure:
    """Draw the undominated plans, and the region that is proven to hold no plan.

    Args:
        trade_off: The answer of `trade_off`.
        path: A .png or .svg file to save the figure in.
    """
    if not trade_off.solutions:
        raise invalid_input(
            "MISSING_VALUE", "the trade-off has no plan, so there is nothing to plot"
        )
    times = [solution.plan.metrics.time_score_s for solution in trade_off.solutions]
    costs = [solution.plan.metrics.total_cost for solution in trade_off.solutions]
    _canvas.require_finite(
        (*times, *costs, trade_off.time_score_lower_bound_s, trade_off.total_cost_lower_bound)
    )
    figure = _canvas.new_figure(_title(trade_off), 7.5, 4.8)
    axes = _canvas.dress(figure.subplots())
    axes.set(xlabel=TIME_LABEL, ylabel=COST_LABEL)
    axes.set_xlim(*_frame(times, trade_off.time_score_lower_bound_s))
    axes.set_ylim(*_frame(costs, trade_off.total_cost_lower_bound))
    axes.step(times, costs, where="post", color=COLOURS[0], linewidth=1, alpha=0.6)
    axes.plot(
        [point.time_score_s for point in trade_off.points],
        [point.total_cost for point in trade_off.points],
        "o",
        color=COLOURS[0],
        label="best plan for the time weight shown",
        zorder=3,
    )
    if len({point.solution_index for point in trade_off.points}) < len(times):
        label = "other undominated plan"
        axes.plot(times, costs, "o", color=COLOURS[0], mfc="white", ms=4, label=label)
    _shade_proven(axes, trade_off)
    _label_weights(axes, trade_off)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return _canvas.finish(figure, path)


def _title(trade_off: TradeOff) -> str:
    """It names the rank of the plans, since the bounds hold only for plans that rank as well."""
    plan = trade_off.solutions[0].plan.metrics
    missed = plan.missed_priority if trade_off.goal == Goal.GOAL_BALANCED else 0
    figures = {"missed": missed, "deferred": plan.deferred_priority}
    rank = " and ".join(f"{figure:,g} {name}" for name, figure in figures.items() if figure)
    return f"What speed costs, with a priority of {rank}" if rank else "What speed costs"


def _frame(values: list[float], bound: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    is_in_reach = bound and low - bound <= _ROOM_FOR_BOUNDS * (high - low)
    return _canvas.padded(min(bound, low) if is_in_reach else low, high)


def _shade_proven(axes: Axes, trade_off: TradeOff) -> None:
    """Everything below and to the left of a corner."""
    if not trade_off.HasField("time_score_lower_bound_s"):
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    corners = [(corner.time_score_s, corner.total_cost) for corner in trade_off.bound_corners]
    corners += [
        (trade_off.time_score_lower_bound_s, top),
        (right, trade_off.total_cost_lower_bound),
    ]
    edges = sorted({left, *(time for time, _ in corners if time > left)})
    heights = [max(cost for time, cost in corners if time >= edge) for edge in edges]
    rank = "misses and defers" if trade_off.goal == Goal.GOAL_BALANCED else "defers"
    axes.fill_between(
        edges,
        bottom,
        [max(height, bottom) for height in heights],
        step="pre",
        facecolor=GREY,
        alpha=0.2,
        linewidth=0,
        label=f"proven to hold no plan that {rank} no more",
    )


def _label_weights(axes: Axes, trade_off: TradeOff) -> None:
    """Points too near each other for a label each share one."""
    groups: list[list[TradeOffPoint]] = []
    last_x = last_y = math.inf
    for point in trade_off.points:
        x, y = axes.transLimits.transform((point.time_score_s, point.total_cost))
        width = _LABEL_WIDTH * (2 if groups and len(groups[-1]) > 1 else 1)
        if abs(x - last_x) > width or abs(y - last_y) > _LABEL_HEIGHT:
            groups.append([])
            last_x, last_y = x, y
        groups[-1].append(point)
    for first, *others in groups:
        text = " to ".join(f"{point.time_weight:.3g}" for point in (first, *others[-1:]))
        place = (first.time_score_s, first.total_cost)
        axes.annotate(text, place, (5, 5), textcoords="offset points", size=9)
