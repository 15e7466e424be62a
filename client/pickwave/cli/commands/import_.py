"""`pickwave import`."""

from pickwave.cli.arguments import flags
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.display.text import count, tell
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save


def import_(
    source: ReplanSource,
    output: flags.Output = STANDARD_STREAM,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
) -> None:
    """Turn an export of order lines and a site file into a problem as JSON."""
    with errors_as_exit_status():
        check_output(output, inputs=source.paths)
        problem = source.load()
        source.show_import(problem)
        save(problem, output)
    if output != STANDARD_STREAM:
        lines = count(sum(len(order.lines) for order in problem.orders), "line")
        tell(f"Wrote {count(len(problem.orders), 'order')} with {lines} to {output}.")
