"""The flags, the progress and the table of a simulation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import typer

from pickwave import Problem, Simulation, SimulationRun, Solution, SolveOptions
from pickwave._documents.clock import Clock, epoch_s
from pickwave._documents.savings import Saving, savings
from pickwave._errors import invalid_input
from pickwave._json.faults import quote
from pickwave._sdk.rpc.options import GoalName
from pickwave._wording import count, interval_text, seconds, span
from pickwave.cli.arguments.flags import flag
from pickwave.cli.arguments.solve_flags import SolveFlags
from pickwave.cli.display.text import tell
from pickwave.cli.studies.tables import aligned_columns

ReplayProgress = Annotated[
    Literal["auto", "none"], typer.Option(help="Whether standard error shows how far the day is.")
]

_GOAL = flag("How time and cost are traded.", "on-time with due times, or else balanced")
_HOUR_S = 3600


@dataclass(frozen=True)
class ReplayFlags(SolveFlags):
    goal: Annotated[GoalName | None, _GOAL] = None
    time_limit: Annotated[float | None, flag("For each re-plan.", "1", "SECONDS")] = None
    iteration_limit: Annotated[int | None, flag("For each solve.", "none", "N")] = None
    seed: Annotated[int | None, flag("Seeds the search and the noise.", "0", "N")] = None

    def inherited(self, site: SolveOptions) -> SolveOptions:
        """A site file's limits are meant for one solve, not for each of a hundred."""
        limits = ("time_limit", "iteration_limit")
        return SolveOptions(**{f.name: v for f, v in site.ListFields() if f.name not in limits})


class ReplayLog:
    """A line for each hour of the replayed day."""

    def __init__(self) -> None:
        self._shown: tuple[str, float] | None = None

    def show(self, name: str, problem: Problem, solution: Solution) -> None:
        clock, metrics = Clock(problem.time_zone, problem.start_time), solution.plan.metrics
        now_s = max(epoch_s(problem.replanning.freeze_time), clock.start_s)
        if (hour := (name, (now_s - clock.start_s) // _HOUR_S)) != self._shown:
            self._shown = hour
            tell(
                f"{name:<16}{clock.time(now_s)}  {count(len(problem.orders), 'order')} known, "
                f"{metrics.missed_order_count:,} missed, cost {metrics.total_cost:,.2f}"
            )


def read_share(text: str, flag_name: str) -> float:
    number = text.strip().replace(",", ".")
    try:
        return float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
    except ValueError:
        fault = f"{quote(text)} is no share; write it as 0.15 or 15%"
        raise invalid_input("WRONG_TYPE", fault, field=flag_name) from None


def simulation_lines(simulation: Simulation) -> Iterator[str]:
    header = ["run", "missed", "deferred", "total cost", "an order"]
    header += ["distance", "mean delivery", "batches"]
    yield from aligned_columns([header, *map(_cells, simulation.runs)], 0)
    yield ""
    ours, steps = simulation.replanned.plan.metrics, simulation.replanned.steps
    for run in simulation.runs[1:]:
        rows = savings(ours, run.plan.metrics)
        shown = (row for row in rows if row.name in ("Missed orders", "Total cost"))
        yield f"Against {run.name}: {'; '.join(map(_saving_text, shown))}."
    line = f"{count(len(steps), 'plan')}, one every {interval_text(simulation.interval)}"
    if unstarted := sum(step.unstarted_batch_count for step in steps):
        changed = sum(step.changed_batch_count for step in steps)
        line += f". A re-plan changed {changed / unstarted:.1%} of the unstarted batches on average"
    yield f"{line}."
    if simulation.noise:
        yield (
            f"Tour times varied by {100 * simulation.noise:g}%, except in the plan that knew the "
            "whole day."
        )


def _saving_text(saving: Saving) -> str:
    why = "" if saving.is_comparable else ", as orders are deferred"
    return f"{saving.name.lower()} {saving.change}{why}"


def _cells(run: SimulationRun) -> list[str]:
    metrics = run.plan.metrics
    return [
        run.name,
        f"{metrics.missed_order_count:,}",
        f"{metrics.deferred_order_count:,}",
        f"{metrics.total_cost:,.2f}",
        f"{metrics.total_cost / metrics.order_count:,.2f}" if metrics.order_count else "",
        f"{metrics.distance_m:,.0f} m",
        span(seconds(metrics.mean_delivery_time)),
        f"{len(run.plan.batches):,}",
    ]
