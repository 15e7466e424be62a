"""`pickwave jobs`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from typing import Annotated, cast, get_args

import typer

from pickwave import (
    DeadlineExceededError,
    InfeasibleError,
    Job,
    Jobs,
    NoPlanError,
    Solution,
    read_plan,
)
from pickwave._config.settings import Setting
from pickwave._json.encoding import encode_line
from pickwave._sdk.jobs.messages import StateName, is_finished, solution_of
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.flag_groups import with_flag_groups
from pickwave.cli.arguments.plan_source import InitialPlan, plan_file
from pickwave.cli.arguments.replan_source import ReplanSource
from pickwave.cli.arguments.solve_flags import SolveFlags
from pickwave.cli.display.jobs import show_events, state_name, table_lines
from pickwave.cli.display.reporters import choose_reporter
from pickwave.cli.display.text import printable, tell
from pickwave.cli.process.exits import BAD_INPUT, FAILURE, errors_as_exit_status, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save, save_text

jobs = typer.Typer(
    help="Plan waves as durable jobs on a server.", no_args_is_help=True, rich_markup_mode=None
)

JobId = Annotated[str, typer.Argument(metavar="ID", help="The job's id.")]
Timeout = Annotated[float | None, flags.flag("Give up; the job goes on.", "never", "SECONDS")]
State = StrEnum("State", get_args(StateName))  # type: ignore[misc]

_CANCEL_WAIT_S = 30


@dataclass(frozen=True)
class JobServer(Connection):
    server: Annotated[str | None, Setting("A running server. Required.", "HOST:PORT")] = None
    reconnect_timeout: Annotated[
        float | None,
        Setting("How long to retry a server. Default: 300, or 5 if it never answered.", "SECONDS"),
    ] = None

    @contextmanager
    def jobs(self) -> Iterator[Jobs]:
        if self.server is None:
            fail("jobs need a running server: give --server HOST:PORT", BAD_INPUT)
        _check_seconds("--reconnect-timeout", self.reconnect_timeout)
        with errors_as_exit_status(), self.client() as client:
            client.jobs.reconnect_timeout = self.reconnect_timeout
            yield client.jobs


def _command(function: Callable[..., None]) -> Callable[..., None]:
    return jobs.command(function.__name__.rstrip("_"))(with_flag_groups(function))


@_command
def submit(
    *,
    source: ReplanSource,
    job_id: Annotated[
        str | None,
        typer.Option("--id", metavar="ID", help="Makes it safe to repeat. Default: a new id."),
    ] = None,
    initial_plan: InitialPlan = None,
    choices: SolveFlags,
    server: JobServer,
) -> None:
    """Store a problem to be solved, and print the job's id."""
    with server.jobs() as remote, source.rows_in_errors():
        choices.check()
        start = None if initial_plan is None else plan_file(initial_plan, source)
        problem = source.load()
        options = source.options(choices)
        source.show_import(problem)
        plan = None if start is None else read_plan(start, time_zone=problem.time_zone)
        job = remote.submit(problem, job_id=job_id, options=options, initial_plan=plan)
    save_text(f"{printable(job.id) if sys.stdout.isatty() else job.id}\n", STANDARD_STREAM)


@_command
def get(
    *,
    job_id: JobId,
    output: flags.Output = STANDARD_STREAM,
    no_plan: Annotated[bool, typer.Option("--no-plan", help="Leave the plan out.")] = False,
    server: JobServer,
) -> None:
    """Write a job as JSON, with its best plan so far."""
    check_output(output)
    with server.jobs() as remote:
        save(remote.get(job_id, include_plan=not no_plan), output)


@_command
def watch(
    *,
    job_id: JobId,
    progress: flags.ProgressMode = "auto",
    timeout: Timeout = None,
    server: JobServer,
) -> None:
    """Show a job's progress from its start until it finishes. Ctrl-C leaves it running."""
    _check_seconds("--timeout", timeout)
    with server.jobs() as remote:
        job = remote.get(job_id, include_plan=False)
        show_events(job, remote.watch(job_id, timeout=timeout), progress)
        _conclude(remote.get(job_id), progress, None)


@_command
def wait(
    *,
    job_id: JobId,
    output: flags.Output = STANDARD_STREAM,
    progress: flags.ProgressMode = "auto",
    timeout: Timeout = None,
    server: JobServer,
) -> None:
    """Wait for a job and write its solution as JSON. Ctrl-C leaves it running."""
    _check_seconds("--timeout", timeout)
    check_output(output)
    with server.jobs() as remote:
        job = remote.get(job_id, include_plan=False)
        if progress != "none" and not is_finished(job):
            show_events(job, remote.watch(job_id, timeout=timeout), progress)
        _conclude(remote.wait(job_id, timeout=timeout), progress, output)


@_command
def list_(
    *,
    state: Annotated[list[State] | None, flags.flag("May be repeated.", "all")] = None,
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only the newest.")] = None,
    jsonl: Annotated[bool, typer.Option("--jsonl", help="One Job a line, not a table.")] = False,
    server: JobServer,
) -> None:
    """List your jobs, newest first."""
    states = [cast(StateName, each.value) for each in state or ()]
    with server.jobs() as remote:
        pages = remote.list(states=states, page_size=min(limit or 200, 200))
        found = islice(pages, limit and min(limit, sys.maxsize))
        for line in (encode_line(job).rstrip() for job in found) if jsonl else table_lines(found):
            print(line)


@_command
def cancel(*, job_id: JobId, server: JobServer) -> None:
    """End a job now. It keeps its best plan, which `jobs wait` then writes."""
    with server.jobs() as remote:
        job = remote.cancel(job_id)
        if not job.cancel_requested:
            tell(f"Job {job.id} had already finished: {state_name(job)}")
            return
        with suppress(DeadlineExceededError):
            job = remote.wait(job_id, timeout=_CANCEL_WAIT_S)
    if not is_finished(job):
        tell(f"Job {job.id} is asked to end, but its worker has not answered yet")
    else:
        kept = "with its best plan" if job.solution.HasField("plan") else "without a plan"
        tell(f"Job {job.id} {state_name(job)}, {kept}")


@_command
def delete(
    *,
    job_id: JobId,
    force: Annotated[bool, typer.Option("--force", help="Even if it has not finished.")] = False,
    server: JobServer,
) -> None:
    """Remove a finished job with its plan."""
    with server.jobs() as remote:
        remote.delete(job_id, force=force)
    tell(f"Job {job_id} deleted")


def _check_seconds(name: str, value: float | None) -> None:
    if value is not None and not 0 <= value <= 1e9:
        fail(f"{name}: expected 0 to 1,000,000,000 seconds, not {value:g}", BAD_INPUT)


def _conclude(job: Job, mode: str, output: str | None) -> None:
    solution = _solution(job)
    if output is not None:
        save(solution, output)
    reporter = choose_reporter(mode, job.options)
    reporter.close()
    reporter.show_solution(solution, None if output == STANDARD_STREAM else output)
    if not solution.HasField("plan"):
        raise typer.Exit(FAILURE)


def _solution(job: Job) -> Solution:
    try:
        return solution_of(job)
    except (InfeasibleError, NoPlanError) as error:
        return error.solution
