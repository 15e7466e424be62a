"""`pickwave solve`."""

from contextlib import closing

import typer

from pickwave import (
    Client,
    InfeasibleError,
    NoPlanError,
    Progress,
    Reference,
    Solution,
    SolveStream,
)
from pickwave._options import OptionKeywords, build_options
from pickwave.cli import flags
from pickwave.cli.display.reporters import Reporter, choose_reporter
from pickwave.cli.exits import FAILURE, errors_as_exit_status
from pickwave.cli.files import STANDARD_STREAM, check_output, load_problem, save
from pickwave.cli.signals import on_interrupt


def solve(
    file: flags.ProblemFile,
    output: flags.Output = STANDARD_STREAM,
    server: flags.Server = None,
    progress: flags.ProgressMode = "auto",
    skip_invalid_orders: flags.SkipInvalidOrders = False,
    goal: flags.Goal = None,
    time_weight: flags.TimeWeight = None,
    cost_weight: flags.CostWeight = None,
    delta: flags.Delta = None,
    reference: flags.Reference = None,
    time_limit: flags.TimeLimit = None,
    iteration_limit: flags.IterationLimit = None,
    gap_tolerance: flags.GapTolerance = None,
    method: flags.Method = None,
    cuts: flags.Cuts = None,
    solver: flags.Solver = None,
    seed: flags.Seed = None,
    threads: flags.Threads = None,
) -> None:
    """Plan a wave and write the solution as JSON. Ctrl-C keeps the best plan so far."""
    keywords = OptionKeywords(
        goal=goal,
        time_weight=time_weight,
        cost_weight=cost_weight,
        delta=delta,
        reference=_reference(*reference) if reference else None,
        method=method,
        cuts=cuts,
        solver=solver,
        time_limit=time_limit,
        iteration_limit=iteration_limit,
        gap_tolerance=gap_tolerance,
        seed=seed,
        threads=threads,
        skip_invalid_orders=skip_invalid_orders,
    )
    with errors_as_exit_status():
        options = build_options(None, keywords)
        check_output(output, problem_file=file)
        # The client comes first, so that a local solver warms up while the file is read.
        with Client(server) as client, client.stream(load_problem(file), options=options) as stream:
            solution = _see_through(stream, choose_reporter(progress, options), output)
    if not solution.HasField("plan"):
        raise typer.Exit(FAILURE)


def _reference(
    best_time: float, worst_time: float, best_cost: float, worst_cost: float
) -> Reference:
    return Reference(
        best_time_score_s=best_time,
        worst_time_score_s=worst_time,
        best_total_cost=best_cost,
        worst_total_cost=worst_cost,
    )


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
