"""The ways to report a solve, one for each value of --progress."""

import math
import os
import sys
from collections.abc import Sequence

from pickwave import Progress, Solution, SolveOptions
from pickwave._documents.certificate import ProblemTraits, progress_claims
from pickwave._json.encoding import encode_line
from pickwave.cli.display.measures import activity, phase_measure
from pickwave.cli.display.ranks import best_plan
from pickwave.cli.display.summary import headline, summary_lines
from pickwave.cli.display.text import seconds, tell

STOPPING = "Stopping with the best plan so far. Ctrl-C again aborts."
_LINE_INTERVAL_S = 5


class Reporter:
    """Says nothing, except why there is no plan."""

    inputs: Sequence[tuple[str, str]] = ()
    """The summary's rows about the problem, where that is at hand."""
    traits = ProblemTraits()

    def show_progress(self, progress: Progress) -> None:
        pass

    def show_stopping(self) -> None:
        """May be called from another thread."""

    def close(self) -> None:
        """No more progress will come."""

    def show_solution(self, solution: Solution, path: str | None) -> None:
        if not solution.HasField("plan"):
            tell(headline(solution))


class JsonLinesReporter(Reporter):
    def show_progress(self, progress: Progress) -> None:
        tell(encode_line(progress).rstrip())

    def show_solution(self, solution: Solution, path: str | None) -> None:
        pass


class PlainReporter(Reporter):
    """For logs: the best plan in each phase and every few seconds, then the summary."""

    def __init__(self, options: SolveOptions) -> None:
        self._options = options
        self._phase: int | None = None
        self._next_line_s = 0.0

    def show_progress(self, progress: Progress) -> None:
        elapsed_s = seconds(progress.elapsed)
        if progress.phase != self._phase:
            self._phase, self._next_line_s = progress.phase, -math.inf
            tell(f"{elapsed_s:6.1f} s  {activity(progress, self._options.goal)}")
        measure = phase_measure(progress, self._options.goal)
        if measure and progress.objective.HasField("value") and elapsed_s >= self._next_line_s:
            self._next_line_s = elapsed_s + _LINE_INTERVAL_S
            tell(f"{elapsed_s:6.1f} s    {best_plan(progress, self.traits)}")
            claims = progress_claims(progress, self._options.goal, self.traits).leading
            for line in (*claims, f"{measure.name} {measure.describe(progress.objective)}"):
                tell(f"{'':14}{line}")

    def show_stopping(self) -> None:
        tell(STOPPING)

    def show_solution(self, solution: Solution, path: str | None) -> None:
        tell("")
        for line in summary_lines(solution, path, self.inputs, self.traits):
            tell(line)


def choose_reporter(mode: str, options: SolveOptions) -> Reporter:
    """The reporter for a value of --progress. The live display needs a capable terminal."""
    if mode == "none":
        return Reporter()
    if mode == "jsonl":
        return JsonLinesReporter()
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        return PlainReporter(options)
    from pickwave.cli.display.live import LiveReporter  # Only a terminal pays for loading rich.

    return LiveReporter(options)
