"""What other resources would buy: Figure 6 of the paper."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pickwave._errors import invalid_input
from pickwave._sdk.studies.variants import resource_name
from pickwave.plots import _canvas
from pickwave.plots._canvas import COLOURS, COST_LABEL, GREY, TIME_LABEL, ImagePath
from pickwave.v1.what_if_pb2 import WhatIf, WhatIfResult, WhatIfRow

_MOST_PANELS_ACROSS, _MOST_TICKS = 5, 8
_SIDES = (("fastest", f"lowest {TIME_LABEL}"), ("cheapest", f"lowest {COST_LABEL}"))


def plot_what_if(what_if: WhatIf, path: ImagePath = None) -> Figure:
    """Draw the lowest time score and the lowest total cost against each varied resource.

    Args:
        what_if: The answer of `what_if`.
        path: A .png or .svg file to save the figure in.
    """
    series: dict[tuple[str, bool], dict[int, WhatIfRow]] = {}
    for row in what_if.rows[1:]:
        rows = series.setdefault((resource_name(row), row.relative), {})
        rows[row.value] = row
        if row.HasField("current_value"):
            rows.setdefault(row.current_value, what_if.rows[0])
    if not what_if.rows:
        raise invalid_input("MISSING_VALUE", "the what-if has no row, so there is nothing to plot")
    # A study that was stopped at once has only the problem as it is.
    series = series or {("change", True): {0: what_if.rows[0]}}
    across = min(len(series), _MOST_PANELS_ACROSS)
    bands = math.ceil(len(series) / across)
    size = (max(7.0, 1 + 2.1 * across), 0.8 + 4.2 * bands)
    figure = _canvas.new_figure("What other resources would buy", *size)
    firsts: dict[str, Axes] = {}
    for number, ((name, relative), rows) in enumerate(series.items()):
        band, column = divmod(number, across)
        for level, (side, label) in enumerate(_SIDES):
            place = (2 * band + level) * across + column + 1
            axes = figure.add_subplot(2 * bands, across, place, sharey=firsts.get(side))
            firsts.setdefault(side, _canvas.dress(axes))
            results = {value: getattr(rows[value], side) for value in sorted(rows)}
            _draw(axes, results, getattr(what_if.rows[0], side), COLOURS[level])
            _mark_values(axes, list(results), relative=relative)
            axes.set_xlabel(_canvas.as_text(name) if level else "")
            axes.set_ylabel("" if column else label)
            axes.tick_params(labelleft=not column)
    figure.align_ylabels()
    _add_legend(figure)
    return _canvas.finish(figure, path)


def _draw(axes: Axes, results: dict[int, WhatIfResult], current: WhatIfResult, colour: str) -> None:
    if current.objective.HasField("value"):
        axes.axhline(current.objective.value, color=GREY, linestyle=":", linewidth=1.2)
    planned = {x: r.objective for x, r in results.items() if r.objective.HasField("value")}
    axes.plot(
        list(planned), [objective.value for objective in planned.values()], "o-", color=colour
    )
    for x, objective in planned.items():
        if objective.HasField("lower_bound"):
            ends = [objective.lower_bound, objective.value]
            axes.plot([x, x], ends, color=colour, alpha=0.3, linewidth=7, solid_capstyle="butt")
    for x in results.keys() - planned.keys():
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
