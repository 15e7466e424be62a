"""`pickwave validate`."""

import sys

from pickwave import InvalidInputError
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.display.summary import skipped_lines
from pickwave.cli.display.text import count, tell
from pickwave.cli.process.exits import errors_as_exit_status


def validate(
    source: ReplanSource,
    connection: Connection,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
) -> None:
    """Check a problem without solving it, and list every fault."""
    with errors_as_exit_status(), source.rows_in_errors():
        problem = source.load()
        source.show_import(problem)
        with connection.client() as client:
            report = client.validate(problem, skip_invalid_orders=skip_invalid_orders)
        for warning in report.warnings:
            tell(f"Warning: {warning}")
        if report.violations:
            raise InvalidInputError(report.violations)
    for line in skipped_lines(report.skipped_orders):
        tell(line)
    if split := report.split_orders:
        parts = count(sum(len(order.parts) for order in split), "part")
        tell(f"A solve would split {count(len(split), 'large order')} into {parts}.")
    sizes = [
        count(len(problem.orders), "order"),
        count(sum(len(order.lines) for order in problem.orders), "line"),
        count(len(problem.warehouses), "warehouse"),
        count(len(problem.pickers), "picker"),
        count(len(problem.trucks), "truck"),
    ]
    skipped = len(report.skipped_orders)
    but = f" with {count(skipped, 'order')} skipped" if skipped else ""
    sys.stdout.write(f"Valid{but}: {', '.join(sizes)}.\n")
