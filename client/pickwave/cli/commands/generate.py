"""`pickwave generate`."""

from typing import Annotated, Literal

import typer

from pickwave.cli.arguments import flags
from pickwave.cli.process.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save
from pickwave.generator import generate_problem


def generate(
    kind: Annotated[
        Literal["paper", "wave", "tiny", "day", "tiny-day", "floor", "tiny-floor"],
        typer.Argument(
            metavar="KIND",
            help="paper: a size from the paper's Table 1. wave: everyday rules. day: a whole "
            "shift, with wages, breaks and cut-offs. floor: a wave with skills, sequence, one-way "
            "aisles and truck loads. tiny, tiny-day, tiny-floor: small enough to enumerate.",
        ),
    ],
    size: Annotated[
        int,
        typer.Argument(metavar="SIZE", help="The row (1-45) for paper, else the number of orders."),
    ],
    seed: Annotated[int, typer.Option(metavar="N", help="One seed gives one problem.")] = 1,
    output: flags.Output = STANDARD_STREAM,
) -> None:
    """Write a made-up problem as JSON."""
    with errors_as_exit_status():
        check_output(output)
        try:
            problem = generate_problem(kind, size, seed)
        except ValueError as error:
            fail(str(error), BAD_INPUT)
        save(problem, output)
