"""`pickwave solve`."""

from contextlib import closing

import typer

from pickwave import InfeasibleError, NoPlanError, Progress, Solution, SolveStream, read_plan
from pickwave._documents.certificate import ProblemTraits
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.documents import Documents
from pickwave.cli.arguments.plan_source import InitialPlan, plan_file
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.arguments.solve_flags import SolveFlags
from pickwave.cli.display.reporters import Reporter, choose_reporter
from pickwave.cli.process.exits import FAILURE, errors_as_exit_status
from pickwave.cli.process.files import STANDARD_STREAM, save
from pickwave.cli.process.signals import on_interrupt


def solve(
    *,
    source: ReplanSource,
    output: flags.Output = STANDARD_STREAM,
    progress: flags.ProgressMode = "auto",
    documents: Documents,
    initial_plan: InitialPlan = None,
    choices: SolveFlags,
    connection: Connection,
) -> None:
    """Plan a wave and write the solution as JSON. Ctrl-C keeps the best plan so far."""
    with errors_as_exit_status(), source.rows_in_errors():
        choices.check()
        documents.check([*source.paths, *filter(None, [initial_plan])], output)
        start = None if initial_plan is None else plan_file(initial_plan, source)
        # The client comes first, so that a local solver warms up while the file is read.
        with connection.client() as client:
            problem = source.load()
            options = source.options(choices)
            documents.check_problem(problem)
            plan = None if start is None else read_plan(start, time_zone=problem.time_zone)
            with client.stream(problem, options=options, initial_plan=plan) as stream:
                reporter = choose_reporter(progress, options)
                reporter.inputs = source.summary_rows(problem)
                reporter.traits = ProblemTraits.of(problem)
                solution = _see_through(stream, reporter, output)
        if not solution.HasField("plan"):
            raise typer.Exit(FAILURE)
        documents.write(problem, solution, quietly=progress != "auto")


def _see_through(stream: SolveStream[Progress], reporter: Reporter, output: str) -> Solution:
    def stop() -> None:
        stream.stop()
        reporter.show_stopping()

    # Saving is guarded too, so that a Ctrl-C just after the solve ends does not lose the plan.
    with on_interrupt(stop):
        with closing(reporter):
            for progress in stream:
                reporter.show_progress(progress)
        try:
            solution = stream.result()
        except (InfeasibleError, NoPlanError) as error:
            solution = error.solution
        save(solution, output)
        reporter.show_solution(solution, None if output == STANDARD_STREAM else output)
    return solution
