"""The look that all plots share, and how they are saved. Nothing here needs a display."""

import math
import warnings
from collections.abc import Iterable
from io import BytesIO
from os import PathLike
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from pickwave._errors import invalid_input
from pickwave._files.atomic import write_atomically
from pickwave._files.studies import image_format

ImagePath = str | PathLike[str] | None

# Okabe and Ito's colours, which readers with colour blindness tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, LIGHT_GREY = "#5f6670", "#e4e7eb"
TIME_LABEL, COST_LABEL = "time score (s)", "total cost"
_DOTS_AN_INCH = 110
_LONGEST_NAME = 40


class _GroupedDigits(ScalarFormatter):
    """Whole figures with thousands separators, where matplotlib would split off an offset."""

    def __init__(self) -> None:
        super().__init__(useOffset=False)
        self.set_powerlimits((-6, 12))

    def __call__(self, x: float, pos: int | None = None) -> str:
        plain = super().__call__(x, pos)
        return f"{x:,.{len(plain.partition('.')[2])}f}" if 1000 <= abs(x) < 1e12 else plain


def new_figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), dpi=_DOTS_AN_INCH, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, fontweight="bold")
    return figure


def dress(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(color=GREY, labelsize=9)
    axes.grid(color=LIGHT_GREY, linewidth=0.7)
    axes.set_axisbelow(True)
    axes.xaxis.set_major_formatter(_GroupedDigits())
    axes.yaxis.set_major_formatter(_GroupedDigits())
    return axes


def as_text(name: str) -> str:
    """A caller's name, kept from being read as a formula or from crowding out the plot."""
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]}…{name[-_LONGEST_NAME // 2 :]}"
    return "".join(letter if letter.isprintable() else " " for letter in name).replace("$", r"\$")


def require_finite(figures: Iterable[float]) -> None:
    if not all(map(math.isfinite, figures)):
        raise invalid_input("NOT_FINITE", "a figure to plot is NaN or infinite: was it edited?")


def padded(low: float, high: float, share: float = 0.08) -> tuple[float, float]:
    margin = share * (high - low) if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 1.0
    return low - margin, high + margin


def finish(figure: Figure, path: ImagePath) -> Figure:
    if path is not None:
        kind, image = image_format(path), BytesIO()
        # An SVG keeps its text as text, and is the same each time.
        settings = rc_context({"svg.fonttype": "none", "svg.hashsalt": "pickwave"})
        with settings, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(image, format=kind, metadata={"Date": None} if kind == "svg" else None)
        write_atomically(Path(path), image.getvalue())
    return figure
