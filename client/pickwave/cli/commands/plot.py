"""`pickwave plot`."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from pickwave import TradeOff, WhatIf
from pickwave._files.studies import image_format, read_plottable
from pickwave.cli.process.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output
from pickwave.cli.studies.outputs import writing

_FILES = typer.Argument(
    metavar="FILE...",
    help="A trade-off or a what-if as JSON, or solutions and --progress jsonl logs to compare. "
    "- is standard input.",
)


def plot(
    *,
    files: Annotated[list[str], _FILES],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="A .png or .svg file.")
    ],
    against: Annotated[
        Literal["time", "iteration"], typer.Option(help="The horizontal axis for solves.")
    ] = "time",
) -> None:
    """Draw the convergence of solves, a trade-off or a what-if."""
    with errors_as_exit_status():
        image_format(output)
        check_output(output, inputs=files)
        stems = {Path(file).stem for file in files}
        contents = {
            Path(file).stem if len(stems) == len(files) > 1 else file: read_plottable(
                sys.stdin.buffer if file == STANDARD_STREAM else file
            )
            for file in dict.fromkeys(files)
        }
        runs = {n: run for n, run in contents.items() if not isinstance(run, TradeOff | WhatIf)}
        if len(contents) > 1 and len(runs) < len(contents):
            fail("a trade-off or a what-if is plotted alone: give one file", BAD_INPUT)
        from pickwave import plots  # Only a plot pays for loading matplotlib.

        with writing(output):
            match next(iter(contents.values())):
                case TradeOff() as trade_off:
                    plots.plot_trade_off(trade_off, output)
                case WhatIf() as what_if:
                    plots.plot_what_if(what_if, output)
                case _:
                    plots.plot_convergence(runs, output, against=against)
