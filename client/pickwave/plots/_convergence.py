"""How plans and bounds closed in on each other: Figure 5 of the paper."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from google.protobuf.message import Message
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pickwave._errors import invalid_input
from pickwave.plots import _canvas
from pickwave.plots._canvas import COLOURS, COST_LABEL, GREY, TIME_LABEL, ImagePath
from pickwave.v1.progress_pb2 import Phase, Progress
from pickwave.v1.solution_pb2 import Solution

Run = Solution | Iterable[Progress]

_TITLES = {
    Phase.PHASE_PAYOFF_TIME: "Fastest plan, for the reference",
    Phase.PHASE_PAYOFF_COST: "Cheapest plan, for the reference",
    Phase.PHASE_GOAL: "The goal",
}
_RANKS = ("missed", "deferred")
_X_LABELS = {"time": "elapsed time (s)", "iteration": "iteration"}
# The first plan and bound are far off, and would flatten all that follows.
_UNFRAMED_SHARE = 0.05


class _Trace(NamedTuple):
    """One phase of one run. NaN stands for unknown."""

    colour: str
    width: float
    measure: str
    x: list[float]
    plan: list[float]
    bound: list[float]
    gap: list[float]
    priorities: dict[str, tuple[list[float], list[float]]]
    """Those of the best plan and the proven least, for `missed` and for `deferred`."""


def plot_convergence(
    runs: Run | Mapping[str, Run],
    path: ImagePath = None,
    *,
    against: Literal["time", "iteration"] = "time",
) -> Figure:
    """Draw the best plan, the proven bound and the gap, for each phase of a solve.

    Where a plan misses or defers orders, a row each shows the priority of those. They can outrank
    the value, which may then get worse and lose its bound.

    Args:
        runs: A solution, or a solve's `Progress` messages, or several of those by their names.
        path: A .png or .svg file to save the figure in.
        against: What runs along the horizontal axis.
    """
    if against not in _X_LABELS:
        fault = f"{against!r} is not one of {', '.join(_X_LABELS)}"
        raise invalid_input("INVALID_VALUE", fault, field="against")
    named = runs if isinstance(runs, Mapping) else {"": runs}
    phases: dict[str, list[_Trace]] = {title: [] for title in _TITLES.values()}
    for number, (name, run) in enumerate(named.items()):
        steps = _steps(name, run)
        for phase, title in _TITLES.items():
            if own := [step for step in steps if step.phase == phase]:
                phases[title].append(_trace(own, against, number, len(named)))
    # Runs with different goals share no axis.
    panels = [
        (title, [trace for trace in traces if trace.measure == measure])
        for title, traces in phases.items()
        for measure in dict.fromkeys(trace.measure for trace in traces)
    ]
    if not panels:
        raise invalid_input("MISSING_VALUE", "there is no run to plot", field="runs")
    every = [trace for _, traces in panels for trace in traces]
    ranks = [r for r in _RANKS if any(p > 0 for trace in every for p in trace.priorities[r][0])]
    size = max(6.5, 3.6 * len(panels)), 4.8 + 1.3 * len(ranks)
    figure = _canvas.new_figure("Convergence of the bounds", *size)
    heights = [1] * len(ranks) + [2, 1]
    grid = figure.subplots(
        len(heights), len(panels), squeeze=False, sharex="col", height_ratios=heights
    )
    for (title, traces), column in zip(panels, grid.T, strict=True):
        *above, upper, lower = column
        for rank, axes in zip(ranks, above, strict=True):
            _draw_priorities(_canvas.dress(axes), traces, rank)
        _draw_bounds(_canvas.dress(upper), traces)
        _draw_gaps(_canvas.dress(lower), traces)
        column[0].set_title(title, loc="left", fontsize=10)
        lower.set_xlabel(_X_LABELS[against])
        lower.xaxis.set_major_locator(MaxNLocator(5, integer=against == "iteration"))
    _add_legend(figure, list(named))
    return _canvas.finish(figure, path)


def _steps(name: str, run: Run) -> list[Progress]:
    history = run.history if isinstance(run, Solution) else run
    steps = [step for step in history if step.phase in _TITLES and step.objective.HasField("value")]
    _canvas.require_finite(step.objective.value for step in steps)
    if not steps:
        fault = f"{name or 'the solve'} has no progress with a plan, so there is nothing to plot"
        raise invalid_input("MISSING_VALUE", fault)
    return steps


def _trace(steps: Sequence[Progress], against: str, number: int, runs: int) -> _Trace:
    def values(field: str) -> list[float]:
        return _known([step.objective for step in steps], field)

    # Progress does not name its goal. A minimised objective has its plan as the upper bound.
    plan = values("value")
    maximised = plan != values("upper_bound")
    if plan == [step.time_score_s for step in steps]:
        measure = TIME_LABEL
    elif plan == [step.total_cost for step in steps]:
        measure = COST_LABEL
    else:
        measure = "satisfaction" if maximised else "objective"
    x = [s.elapsed.ToNanoseconds() / 1e9 if against == "time" else s.iteration for s in steps]
    bound = values("upper_bound" if maximised else "lower_bound")
    # Earlier runs are wider, so that a run that a later one repeats still shows.
    width = 1.5 + 1.5 * (runs - 1 - number) / max(runs - 1, 1)
    proofs = [step.certificate for step in steps]
    priorities = {
        rank: (_known(steps, f"{rank}_priority"), _known(proofs, f"least_{rank}_priority"))
        for rank in _RANKS
    }
    colour = COLOURS[number % len(COLOURS)]
    return _Trace(colour, width, measure, x, plan, bound, values("gap"), priorities)


def _known(messages: Sequence[Message], field: str) -> list[float]:
    return [getattr(each, field) if each.HasField(field) else math.nan for each in messages]


def _draw_priorities(axes: Axes, traces: Sequence[_Trace], rank: str) -> None:
    for trace in traces:
        for values, dashes in zip(trace.priorities[rank], ("-", "--"), strict=True):
            _draw_steps(axes, trace, values, dashes)
    known = [p for trace in traces for p in trace.priorities[rank][0] if math.isfinite(p)]
    top = 1.15 * max(known, default=0) or 1
    axes.set_ylim(-0.06 * top, top)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.set_ylabel(f"priority\n{rank}")


def _draw_bounds(axes: Axes, traces: Sequence[_Trace]) -> None:
    framed: list[float] = []
    for trace in traces:
        for values, dashes in ((trace.plan, "-"), (trace.bound, "--")):
            _draw_steps(axes, trace, values, dashes)
            framed += _settled(trace.x, values)
    if len(traces) == 1:
        [only] = traces
        axes.fill_between(
            only.x, only.plan, only.bound, step="post", color=only.colour, alpha=0.1, lw=0
        )
    axes.set_ylim(*_canvas.padded(min(framed), max(framed), 0.15))
    axes.set_ylabel(traces[0].measure)


def _draw_gaps(axes: Axes, traces: Sequence[_Trace]) -> None:
    framed = [gap for trace in traces for gap in _settled(trace.x, trace.gap)]
    axes.set_ylabel("gap")
    if not framed:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "no bound", transform=axes.transAxes, ha="center", color=GREY)
        return
    top = 1.3 * max(framed) or 0.01
    axes.set_ylim(-0.04 * top, top)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    for trace in traces:
        _draw_steps(axes, trace, trace.gap, "-")
    if len(traces) == 1 and math.isfinite(traces[0].gap[-1]):
        end = (traces[0].x[-1], traces[0].gap[-1])
        axes.annotate(f"{end[1]:.2%}", end, (0, 5), textcoords="offset points", ha="right", size=9)


def _draw_steps(axes: Axes, trace: _Trace, values: list[float], dashes: str) -> None:
    axes.step(
        trace.x,
        values,
        dashes,
        where="post",
        color=trace.colour,
        linewidth=trace.width,
        marker="o",
        markersize=2.5 + trace.width,
        markevery=[-1],
    )


def _settled(x: Sequence[float], values: Sequence[float]) -> list[float]:
    """The known values that are in force after the first moments."""
    start = x[0] + _UNFRAMED_SHARE * (x[-1] - x[0])
    first = max(index for index, at in enumerate(x) if at <= start) if x[0] < x[-1] else 0
    return [value for value in values[first:] if math.isfinite(value)]


def _add_legend(figure: Figure, names: list[str]) -> None:
    ink = GREY if len(names) > 1 else COLOURS[0]
    handles = [Line2D([], [], color=ink), Line2D([], [], color=ink, linestyle="--")]
    labels = ["best plan", "proven bound"]
    if len(names) > 1:
        handles += [
            Line2D([], [], color=COLOURS[n % len(COLOURS)], lw=5) for n in range(len(names))
        ]
        labels += map(_canvas.as_text, names)
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
