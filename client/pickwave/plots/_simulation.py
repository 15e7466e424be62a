"""A replayed day: the open orders as it passes, and what each way to plan it came to."""

from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pickwave._documents.clock import Clock, epoch_s
from pickwave._documents.order_parts import planned_orders
from pickwave._sdk.simulation.results import Simulation, SimulationRun
from pickwave._wording import interval_text
from pickwave.plots import _canvas
from pickwave.plots._canvas import COLOURS, GREY, ImagePath
from pickwave.v1.plan_pb2 import Metrics

_RUN_COLOURS = (COLOURS[0], COLOURS[1], GREY)
_MOST_CUT_OFFS = 12
_HOUR_S = timedelta(hours=1).total_seconds()


def plot_simulation(simulation: Simulation, path: ImagePath = None) -> Figure:
    """Draw each run's open orders over the day, its cost and the orders that it missed.

    Args:
        simulation: The answer of `simulate`.
        path: A .png or .svg file to save the figure in.
    """
    title = f"The day, re-planned every {interval_text(simulation.interval)}"
    if simulation.noise:
        title += f", with {100 * simulation.noise:g}% noise on tour times"
    figure = _canvas.new_figure(title, 10, 4.6)
    panels = figure.subplot_mosaic("ab;ac", width_ratios=(5, 2))
    _draw_open_orders(_canvas.dress(panels["a"]), simulation)
    _draw_totals(panels["b"], simulation, "total cost", lambda metrics: metrics.total_cost)
    _draw_totals(panels["c"], simulation, "orders missed", lambda m: m.missed_order_count)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return _canvas.finish(figure, path)


def _draw_open_orders(axes: Axes, simulation: Simulation) -> None:
    day = simulation.whole_day.problem
    clock = Clock(day.time_zone, day.start_time)
    midnight_s = clock.start.replace(hour=0, minute=0, second=0).timestamp()
    changes = [_open_order_changes(run, clock.start_s) for run in simulation.runs]
    end_s = max(max(each) for each in changes)
    for run, change, colour in zip(simulation.runs, changes, _RUN_COLOURS, strict=True):
        moments_s = sorted({*change, end_s})
        axes.step(
            [(at_s - midnight_s) / _HOUR_S for at_s in moments_s],
            list(accumulate(change[at_s] for at_s in moments_s)),
            where="post",
            color=colour,
            linewidth=1.4,
            label=run.name,
        )
    dues_s = {epoch_s(order.due_time) for order in day.orders if order.HasField("due_time")}
    shown_s = [due_s for due_s in dues_s if clock.start_s <= due_s <= end_s + _HOUR_S]
    for number, due_s in enumerate(shown_s if len(shown_s) <= _MOST_CUT_OFFS else ()):
        label = None if number else "cut-off"
        axes.axvline((due_s - midnight_s) / _HOUR_S, color="black", ls=":", lw=1, label=label)
    axes.set(ylabel="orders released and not yet delivered", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda hours, _: f"{clock.local(midnight_s + hours * _HOUR_S):%H:%M}")
    )
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _open_order_changes(run: SimulationRun, start_s: float) -> Counter[float]:
    orders, change = planned_orders(run.problem, run.plan).by_id, Counter({start_s: 0})
    names = [order.order_id for order in run.plan.deferred_orders]
    for batch in run.plan.batches:
        names += batch.order_ids
        change[epoch_s(batch.delivery_time)] -= len(batch.order_ids)
    change.update(max(epoch_s(orders[name].release_time), start_s) for name in names)
    return change


def _draw_totals(
    axes: Axes, simulation: Simulation, title: str, total: Callable[[Metrics], float]
) -> None:
    values = [total(run.plan.metrics) for run in simulation.runs]
    bars = axes.barh([run.name for run in simulation.runs], values, color=_RUN_COLOURS, height=0.6)
    axes.bar_label(bars, [f"{value:,.0f}" for value in values], padding=3, fontsize=9)
    axes.set_title(title, loc="left", fontsize=10)
    axes.set(xlim=(0, 1.25 * max(values) or 1), xticks=[])
    axes.invert_yaxis()
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    axes.tick_params(length=0, labelsize=9)
