"""`pickwave simulate`."""

from collections.abc import Iterator
from typing import Annotated

import pickwave
from pickwave import Problem, Simulation, Solution
from pickwave._documents.clock import site_zone
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.flags import flag
from pickwave.cli.arguments.replan_source import SteadySource, fields_as_flags, read_length
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.studies.outputs import StudyOutputs
from pickwave.cli.studies.progress import tell_results
from pickwave.cli.studies.simulation import (
    ReplayFlags,
    ReplayLog,
    ReplayProgress,
    read_share,
    simulation_lines,
)

_INTERVAL = flag("Between re-plans.", "5min", "LENGTH")
_NOISE = flag("The standard deviation of tour times, such as 0.15 or 15%.", "0", "SHARE")
_WHOLE_DAY = flag("For the one solve that knows the whole day.", "30", "SECONDS")


def simulate(
    *,
    source: SteadySource,
    interval: Annotated[str, _INTERVAL] = "5min",
    noise: Annotated[str, _NOISE] = "0",
    whole_day_time_limit: Annotated[float, _WHOLE_DAY] = 30,
    outputs: StudyOutputs,
    progress: ReplayProgress = "auto",
    choices: ReplayFlags,
    connection: Connection,
) -> None:
    """Replay a day with re-plans, beside first come and the plan that knew the whole day."""
    with errors_as_exit_status(), source.rows_in_errors():
        choices.check()
        interval_s, share = read_length(interval, "--interval"), read_share(noise, "--noise")
        outputs.check(source.paths)
        problem = source.load()
        site_zone(problem.time_zone)
        source.apply_settings(problem)
        options = source.options(choices)
        source.show_import(problem)
        with fields_as_flags("interval", "noise", "whole_day_time_limit"):
            simulation = pickwave.simulate(
                problem,
                interval=interval_s,
                noise=share,
                whole_day_time_limit=whole_day_time_limit,
                on_solution=ReplayLog().show if progress == "auto" else None,
                server=connection.server,
                credentials=connection.credentials(),
                options=options,
            )
        table = list(simulation_lines(simulation))
        outputs.save(simulation, simulation.table(), table)
        outputs.save_plans(_plan_files(simulation))
        outputs.save_plot(simulation)
    if progress == "auto":
        tell_results(table, (f"Warning: {warning}" for warning in simulation.warnings), outputs)


def _plan_files(simulation: Simulation) -> Iterator[tuple[str, Problem | Solution]]:
    for run in simulation.runs:
        stem = run.name.replace(" ", "-")
        yield f"{stem}-problem.json", run.problem
        yield f"{stem}.json", run.solution
