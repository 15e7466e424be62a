"""What other resources would buy: Figure 6 of the paper."""

import math
from collections.abc import Callable, Sequence
from textwrap import fill
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pickwave._errors import invalid_input
from pickwave._sdk.studies.variants import resource_name, rule_name
from pickwave._wording import seconds
from pickwave.plots import _canvas
from pickwave.plots._canvas import COLOURS, COST_LABEL, GREY, TIME_LABEL, ImagePath
from pickwave.v1.what_if_pb2 import Resource, WhatIf, WhatIfResult, WhatIfRow

_MOST_PANELS_ACROSS, _MOST_TICKS = 5, 8
_LABEL_WIDTH = 26


class _Reading(NamedTuple):
    value: float
    bound: float | None


class _Measure(NamedTuple):
    label: str
    colour: str
    read: Callable[[WhatIfRow], _Reading | None]


def _objective(result: WhatIfResult) -> _Reading | None:
    objective = result.objective
    bound = objective.lower_bound if objective.HasField("lower_bound") else None
    return _Reading(objective.value, bound) if objective.HasField("value") else None


def _priority(result: WhatIfResult, field: str) -> _Reading | None:
    """Where no bound is proven, 0 is one."""
    bound = getattr(result.certificate, f"least_{field}")
    return _Reading(getattr(result.metrics, field), bound) if result.HasField("metrics") else None


_FASTEST = _Measure(f"lowest {TIME_LABEL}", COLOURS[0], lambda row: _objective(row.fastest))
_CHEAPEST = _Measure(f"lowest {COST_LABEL}", COLOURS[1], lambda row: _objective(row.cheapest))
_ON_TIME = _Measure("cost of the on-time plan", COLOURS[1], lambda row: _objective(row.on_time))
_MISSED = _Measure(
    "priority missed", COLOURS[3], lambda row: _priority(row.on_time, "missed_priority")
)
_DEFERRED = _Measure(
    "priority deferred", COLOURS[2], lambda row: _priority(row.on_time, "deferred_priority")
)


def plot_what_if(what_if: WhatIf, path: ImagePath = None) -> Figure:
    """Draw the lowest time score and the lowest total cost against each varied resource.

    With due times or shift ends, what the on-time plan misses and costs comes first. If any row
    defers orders, that takes the place of the two lowest figures, which would not compare.

    Args:
        what_if: The answer of `what_if`.
        path: A .png or .svg file to save the figure in.
    """
    if not what_if.rows:
        raise invalid_input("MISSING_VALUE", "the what-if has no row, so there is nothing to plot")
    current, measures = what_if.rows[0], _measures(what_if)
    series = _series(what_if)
    has_rules = any(row.lifted_rule for row in what_if.rows)
    across = min(len(series), _MOST_PANELS_ACROSS)
    levels = len(measures) * math.ceil(len(series) / across)
    size = (max(7.0, 1 + 2.1 * across), 0.8 + 2.1 * levels + has_rules)
    title = "What rules cost, and other resources would buy"
    if not has_rules or len(series) == 1:
        title = "What each rule costs" if has_rules else "What other resources would buy"
    figure = _canvas.new_figure(title, *size)
    firsts: dict[_Measure, Axes] = {}
    for number, ((name, relative, resource), rows) in enumerate(series.items()):
        is_overtime = resource == Resource.RESOURCE_OVERTIME
        is_rule = resource == Resource.RESOURCE_RULES
        band, column = divmod(number, across)
        for level, measure in enumerate(measures):
            place = (len(measures) * band + level) * across + column + 1
            axes = figure.add_subplot(levels, across, place, sharey=firsts.get(measure))
            firsts.setdefault(measure, _canvas.dress(axes))
            readings = {value: measure.read(rows[value]) for value in sorted(rows)}
            _draw(axes, readings, measure.read(current), measure.colour, joined=not is_rule)
            if is_rule:
                names = [rule_name(row) if row.lifted_rule else "as it is" for row in rows.values()]
                axes.set_xlim(-0.5, len(rows) - 0.5)
                axes.set_xticks(list(rows), names, rotation=40, ha="right", rotation_mode="anchor")
                axes.tick_params(labelbottom=measure is measures[-1])
            elif is_overtime:
                axes.set_xlim(*_canvas.padded(0, max(readings), 0.2))
            else:
                _mark_values(axes, list(map(int, readings)), relative=relative)
            if measure is measures[-1]:
                label = fill(name, _LABEL_WIDTH) if across > 1 else name
                axes.set_xlabel(_canvas.as_text(label) + " (h)" * is_overtime)
            axes.set_ylabel("" if column else measure.label)
            axes.tick_params(labelleft=not column)
    for axes in filter(None, map(firsts.get, (_MISSED, _DEFERRED))):
        axes.set_ylim(*_canvas.padded(0, max(axes.dataLim.y1, 1)))
    figure.align_ylabels()
    _add_legend(figure)
    return _canvas.finish(figure, path)


def _series(what_if: WhatIf) -> dict[tuple[str, bool, int], dict[float, WhatIfRow]]:
    """By a column's name, whether its values are changes, and its resource: its rows by their x."""
    current = what_if.rows[0]
    series: dict[tuple[str, bool, int], dict[float, WhatIfRow]] = {}
    for row in what_if.rows[1:]:
        rows = series.setdefault((resource_name(row), row.relative, row.resource), {})
        if row.resource == Resource.RESOURCE_RULES:
            rows.setdefault(0, current)
            rows[len(rows)] = row
            continue
        is_overtime = row.resource == Resource.RESOURCE_OVERTIME
        rows[seconds(row.overtime) / 3600 if is_overtime else row.value] = row
        if row.HasField("current_value"):
            rows.setdefault(row.current_value, current)
    # A study that was stopped at once has only the problem as it is.
    return series or {("change", True, current.resource): {0: current}}


def _measures(what_if: WhatIf) -> list[_Measure]:
    if not what_if.rows[0].HasField("on_time"):
        return [_FASTEST, _CHEAPEST]
    if any(row.on_time.metrics.deferred_priority for row in what_if.rows):
        return [_MISSED, _DEFERRED, _ON_TIME]
    return [_MISSED, _ON_TIME, _FASTEST, _CHEAPEST]


def _draw(
    axes: Axes,
    readings: dict[float, _Reading | None],
    current: _Reading | None,
    colour: str,
    *,
    joined: bool,
) -> None:
    if current:
        axes.axhline(current.value, color=GREY, linestyle=":", linewidth=1.2)
    planned = {x: reading for x, reading in readings.items() if reading}
    values = [reading.value for reading in planned.values()]
    axes.plot(list(planned), values, "o-" if joined else "o", color=colour)
    for x, (value, bound) in planned.items():
        if bound is not None:
            ends = [bound, value]
            axes.plot([x, x], ends, color=colour, alpha=0.3, linewidth=7, solid_capstyle="butt")
    for x in readings.keys() - planned.keys():
        middle = axes.get_xaxis_transform()
        axes.text(
            x, 0.5, "no plan", transform=middle, rotation=90, ha="center", va="center", size=9
        )


def _mark_values(axes: Axes, values: Sequence[int], *, relative: bool) -> None:
    axes.set_xlim(values[0] - 0.5, values[-1] + 0.5)
    if values[-1] - values[0] < _MOST_TICKS:
        axes.set_xticks(range(values[0], values[-1] + 1))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 2, integer=True))
    if relative:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:+.0f}" if x else "0"))


def _add_legend(figure: Figure) -> None:
    keys: dict[str, Artist] = {
        "best plan": Line2D([], [], color=GREY, marker="o"),
        "down to the proven bound": Line2D([], [], color=GREY, alpha=0.3, linewidth=7),
        "the problem as it is": Line2D([], [], color=GREY, linestyle=":"),
    }
    figure.legend(
        keys.values(), keys.keys(), loc="outside lower center", ncols=3, frameon=False, fontsize=9
    )
