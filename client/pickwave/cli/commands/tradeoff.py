"""`pickwave tradeoff`."""

from typing import Annotated

from pickwave import trade_off_table
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.problem_source import ProblemSource
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.process.signals import on_interrupt
from pickwave.cli.studies.flags import TradeOffFlags, flags_in_errors, parse_weights
from pickwave.cli.studies.outputs import StudyOutputs
from pickwave.cli.studies.progress import stopper, summarise, watch
from pickwave.cli.studies.tables import trade_off_lines

_POINTS = flags.flag("How many evenly spaced time weights from 1 to 0 to try.", "11", "N")
_WEIGHTS = flags.flag("The time weights to try, from 0 to 1.", "evenly spaced", "W,W,...")
_FLAGS = {"point_count": "--points", "time_weights": "--time-weights"}


def tradeoff(
    *,
    source: ProblemSource,
    points: Annotated[int | None, _POINTS] = None,
    time_weights: Annotated[str | None, _WEIGHTS] = None,
    outputs: StudyOutputs,
    progress: flags.ProgressMode = "auto",
    choices: TradeOffFlags,
    connection: Connection,
) -> None:
    """Show what speed costs: the best plan for each of a range of weights."""
    with errors_as_exit_status(), source.rows_in_errors(), flags_in_errors(_FLAGS):
        choices.check()
        weights = parse_weights(time_weights)
        outputs.check(source.paths)
        with (
            connection.client() as client,
            client.stream_trade_off(
                problem := source.load(),
                point_count=points,
                time_weights=weights,
                options=source.options(choices),
            ) as stream,
            on_interrupt(stopper(stream.stop, progress)),
        ):
            source.show_import(problem)
            watch(stream, progress)
            trade_off = stream.result()
            table = trade_off_lines(trade_off)
            outputs.save(trade_off, trade_off_table(trade_off), table)
            numbered = enumerate(trade_off.solutions, start=1)
            outputs.save_plans((f"plan-{number:02}.json", plan) for number, plan in numbered)
            outputs.save_plot(trade_off)
        summarise(trade_off, table, outputs, progress)
