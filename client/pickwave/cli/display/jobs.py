"""Jobs in the terminal."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby

from pickwave import Job, JobEvent, JobState
from pickwave._sdk.jobs.messages import is_finished
from pickwave.cli.display.measures import gap_text
from pickwave.cli.display.reporters import choose_reporter
from pickwave.cli.display.text import printable, tell

_STATE_WIDTH = len("cancelled")


def state_name(job: Job) -> str:
    return JobState.Name(job.state).removeprefix("JOB_STATE_").lower()


def table_lines(jobs: Iterable[Job]) -> Iterator[str]:
    """The id comes last, so that rows line up without being read ahead."""
    yield f"{'STATE':<{_STATE_WIDTH}}  {'CREATED':<20}  {'GAP':>8}  ID"
    for job in jobs:
        objective = job.solution.objective
        gap = gap_text(objective.gap) if objective.HasField("gap") else "-"
        created = f"{job.create_time.ToDatetime():%Y-%m-%dT%H:%M:%SZ}"
        yield f"{state_name(job):<{_STATE_WIDTH}}  {created}  {gap:>8}  {printable(job.id)}"


def show_events(job: Job, events: Iterable[JobEvent], mode: str) -> None:
    """Each attempt gets a display of its own, since its clock and its bounds start again."""
    is_for_people = mode == "auto"
    for (state, attempt), run in groupby(events, lambda event: (event.state, event.attempt)):
        if state == JobState.JOB_STATE_RUNNING:
            if is_for_people and attempt > 1:
                tell(f"Resumed, in attempt {attempt}")
            with closing(choose_reporter(mode, job.options)) as reporter:
                for event in run:
                    if event.HasField("progress"):
                        reporter.show_progress(event.progress)
        elif is_for_people and not is_finished(next(run)):
            tell("Waiting for another worker" if attempt else "Waiting for a worker")
