"""The call that replays a day three ways."""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Unpack

from pickwave._credentials import Credentials
from pickwave._errors import invalid_input
from pickwave._sdk.client import Client
from pickwave._sdk.replanning.arguments import Length, checked_problem, copy_of, length_of_time
from pickwave._sdk.replanning.problems import with_settings
from pickwave._sdk.replanning.timing import at_ns
from pickwave._sdk.rpc.options import OptionKeywords, build_options
from pickwave._sdk.simulation.execution import Execution
from pickwave._sdk.simulation.replay import replay
from pickwave._sdk.simulation.results import RunName, Simulation, SimulationRun
from pickwave._wording import count
from pickwave.v1.options_pb2 import Goal, SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution

_REPLAN_TIME_LIMIT = timedelta(seconds=2)


def simulate(
    problem: Problem,
    *,
    interval: Length = 300,
    noise: float = 0.0,
    change_threshold: float | None = None,
    max_wait_time: Length | None = None,
    safety_margin: Length | None = None,
    whole_day_time_limit: Length = 30,
    on_solution: Callable[[RunName, Problem, Solution], object] | None = None,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    **keywords: Unpack[OptionKeywords],
) -> Simulation:
    """Replay a day: with re-plans, with first-come batches, and with every order known at once.

    Args:
        problem: The whole day. An order becomes known at the first re-plan after its release.
        interval: Between re-plans. A number is seconds.
        noise: The standard deviation of a tour's real time, as a share of its planned time.
        change_threshold: As in `next_problem`, like `max_wait_time` and `safety_margin`.
        whole_day_time_limit: For the one solve that knows the whole day.
        on_solution: Called with the run's name, the problem and the solution after each solve that
            found a plan.
        **keywords: The options of each re-plan. `time_limit` defaults to 2 s, and `goal` to
            on-time if any order has a due time. `seed` also seeds the noise.

    Raises:
        InvalidInputError: The problem, an option or a setting is faulty.
        InfeasibleError: No plan obeys the rules, for the day or at some moment of it.
        NoPlanError: A solve ended before it found a plan.
    """
    step = _checked_interval(interval)
    if not 0 <= noise <= 1:
        fault = f"{noise:g} is out of range; use a share from 0 to 1, such as 0.15"
        raise invalid_input("OUT_OF_RANGE", fault, field="noise")
    step_ns = step // timedelta(microseconds=1) * 1000
    whole_day_limit = length_of_time(whole_day_time_limit, "whole_day_time_limit")
    day = _day_of(problem)
    settings = with_settings(problem.replanning, change_threshold, max_wait_time, safety_margin)
    own = _with_defaults(build_options(options, keywords), day)

    with Client(server, credentials=credentials) as client:

        def solve(name: RunName, asked: Problem, chosen: SolveOptions) -> Solution:
            solution = client.solve(asked, options=chosen)
            if on_solution:
                on_solution(name, asked, solution)
            return solution

        def replayed(name: RunName, whole: Problem, chosen: SolveOptions) -> SimulationRun:
            execution = Execution(whole, noise, own.seed)
            return replay(name, whole, lambda asked: solve(name, asked, chosen), execution, step_ns)

        # First, so that a faulty order is named by its place in the caller's problem.
        known = solve("whole day known", day, build_options(own, {"time_limit": whole_day_limit}))
        running = copy_of(day)
        running.replanning.CopyFrom(settings)
        replanned = replayed("re-planned", running, own)
        running.batching.ClearField("max_batches")  # The baseline of a solve may pass it too.
        plain = build_options(own, {"method": "first-come", "time_limit": whole_day_limit})
        first_come = replayed("first come", running, plain)
    whole_day = SimulationRun("whole day known", day, known)
    warnings = tuple(_warnings(day, replanned, first_come))
    return Simulation(replanned, first_come, whole_day, step, noise, (*known.warnings, *warnings))


def _checked_interval(interval: Length) -> timedelta:
    step = length_of_time(interval, "interval")
    if step < timedelta(seconds=1):
        fault = f"{step.total_seconds():g} s is too short; use 1 s or more"
        raise invalid_input("OUT_OF_RANGE", fault, field="interval")
    return step


def _day_of(problem: Problem) -> Problem:
    day = copy_of(checked_problem(problem))
    if day.replanning.HasField("previous_plan") or day.replanning.HasField("freeze_time"):
        fault = "a simulation begins with nothing planned; remove previous_plan and freeze_time"
        raise invalid_input("INVALID_VALUE", fault, field="problem.replanning")
    day.ClearField("replanning")
    if not day.HasField("start_time"):
        day.start_time.FromSeconds(int(time.time()))
    return day


def _with_defaults(options: SolveOptions, day: Problem) -> SolveOptions:
    if not options.HasField("time_limit"):
        options.time_limit.FromTimedelta(_REPLAN_TIME_LIMIT)
    if not options.goal and any(order.HasField("due_time") for order in day.orders):
        options.goal = Goal.GOAL_ON_TIME
    return options


def _warnings(day: Problem, *runs: SimulationRun) -> Iterator[str]:
    if all(at_ns(order.release_time) <= at_ns(day.start_time) for order in day.orders):
        yield (
            "No order is released after the start, so all are known at once. To replay their "
            "arrivals, give release times, and start on the day of the orders."
        )
    if (most := day.batching.max_batches) and len(runs[-1].plan.batches) > most:
        yield f"First come used {len(runs[-1].plan.batches):,} batches, more than max_batches."
    for run in runs:
        if failed := sum(not step.has_plan for step in run.steps):
            yield (
                f'In the run "{run.name}", {count(failed, "re-plan")} found no plan within the '
                "shifts. Work went on by the previous plan, and begun batches ended in overtime."
            )
