"""`pickwave evaluate`."""

from typing import Annotated

import typer

from pickwave import Problem
from pickwave._documents.certificate import ProblemTraits
from pickwave._documents.plan_files import read_plan_and_kind
from pickwave._sdk.replanning.timing import at_ns, has_started
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.documents import Documents
from pickwave.cli.arguments.plan_source import plan_file
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.display.summary import evaluation_lines
from pickwave.cli.display.text import tell
from pickwave.cli.process.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.process.files import STANDARD_STREAM, save

_PLAN = typer.Argument(
    metavar="PLAN", help="A solution or a plan as JSON, or pick lists as CSV or a workbook."
)
_RESCHEDULE = typer.Option(
    "--reschedule", help="Keep the order of the work, but work out all times and distances again."
)
_REROUTE = typer.Option("--reroute", help="Find each tour's route again too.")


def evaluate(
    *,
    source: ReplanSource,
    plan: Annotated[str, _PLAN],
    output: flags.Output = STANDARD_STREAM,
    reschedule: Annotated[bool, _RESCHEDULE] = False,
    reroute: Annotated[bool, _REROUTE] = False,
    skip_invalid_orders: flags.SkipInvalidOrders = False,
    documents: Documents,
    connection: Connection,
) -> None:
    """Check and score any plan, and list each rule that it breaks."""
    with errors_as_exit_status(), source.rows_in_errors():
        documents.check([*source.paths, plan], output)
        file = plan_file(plan, source)
        with connection.client() as client:
            problem = source.load()
            documents.check_problem(problem)
            stated, is_from_lists = read_plan_and_kind(file, problem.time_zone)
            if is_from_lists and _has_started_work(problem):
                fail("pick lists lack the exact times of started work; give JSON", BAD_INPUT)
            for tour in (tour for batch in stated.batches for tour in batch.tours if reroute):
                tour.ClearField("stops")
            evaluation = client.evaluate(
                problem,
                stated,
                reschedule=reschedule or reroute or is_from_lists,
                skip_invalid_orders=skip_invalid_orders,
            )
        save(evaluation, output)
        for line in evaluation_lines(evaluation, ProblemTraits.of(problem)):
            tell(line)
        if evaluation.HasField("plan"):
            documents.write(problem, evaluation)
        elif documents != Documents():
            tell("No report, pick lists or manifests are written for such a plan.")
    if evaluation.violations:
        raise typer.Exit(BAD_INPUT)


def _has_started_work(problem: Problem) -> bool:
    freeze_ns, plan = at_ns(problem.replanning.freeze_time), problem.replanning.previous_plan
    return any(has_started(tour, freeze_ns) for batch in plan.batches for tour in batch.tours)
