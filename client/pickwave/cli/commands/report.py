"""`pickwave report`."""

from pickwave._documents.plan_files import read_result
from pickwave._documents.report_model import ReportModel
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.plan_source import SolutionFile, plan_file
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save_text


def report(
    source: ReplanSource,
    solution: SolutionFile,
    output: flags.Output = STANDARD_STREAM,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
) -> None:
    """Write the HTML report of a saved solution: savings, maps, timeline and pick lists."""
    from pickwave._documents.report import render_report  # Jinja is slow to import.

    with errors_as_exit_status():
        check_output(output, inputs=[*source.paths, solution])
        result = read_result(plan_file(solution, source))
        save_text(render_report(ReportModel(source.load(result.plan), result)), output)
