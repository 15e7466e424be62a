"""`pickwave report`."""

from pickwave._documents.dossier import Dossier
from pickwave._plan_files import read_result
from pickwave.cli import flags
from pickwave.cli.exits import errors_as_exit_status
from pickwave.cli.files import STANDARD_STREAM, check_output, save_text
from pickwave.cli.plan_source import SolutionFile, plan_file
from pickwave.cli.problem_source import ProblemSource


def report(
    source: ProblemSource,
    solution: SolutionFile,
    output: flags.Output = STANDARD_STREAM,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
) -> None:
    """Write the HTML report of a saved solution: savings, maps, timeline and pick lists."""
    from pickwave._documents.report import render_report  # Jinja is slow to import.

    with errors_as_exit_status():
        check_output(output, inputs=[*source.paths, solution])
        result = read_result(plan_file(solution, source))
        save_text(render_report(Dossier(source.load(), result)), output)
