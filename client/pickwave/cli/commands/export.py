"""`pickwave export`."""

from pickwave._documents.plan_files import read_result
from pickwave._documents.report_model import ReportModel
from pickwave._documents.spreadsheets import csv_text
from pickwave._documents.tables import pick_table
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.documents import Documents, Manifests, OnlyChanged, PickLists
from pickwave.cli.arguments.plan_source import SolutionFile, plan_file
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.process.files import STANDARD_STREAM, save_text


def export(
    source: ReplanSource,
    solution: SolutionFile,
    pick_lists: PickLists = None,
    manifests: Manifests = None,
    only_changed: OnlyChanged = False,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
) -> None:
    """Write a saved solution's pick lists and manifests. With no flag, print the pick lists."""
    prints = pick_lists is None and manifests is None
    documents = Documents(None, pick_lists, manifests, only_changed and not prints)
    with errors_as_exit_status():
        documents.check([*source.paths, solution])
        result = read_result(plan_file(solution, source))
        problem = source.load(result.plan)
        if prints:
            table = pick_table(ReportModel(problem, result), only_changed=only_changed)
            save_text(csv_text(table), STANDARD_STREAM)
        documents.write(problem, result)
