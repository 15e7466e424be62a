"""The live display of the best plan, what is proven and the progress on a terminal."""

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.padding import Padding
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from pickwave import Phase, Progress, Solution, SolveOptions
from pickwave._documents.certificate import progress_claims
from pickwave.cli.display.measures import Measure, activity, gap_text, phase_measure
from pickwave.cli.display.ranks import best_plan
from pickwave.cli.display.reporters import STOPPING, Reporter
from pickwave.cli.display.summary import summary_lines
from pickwave.cli.display.text import count, printable, seconds

_DEFAULT_TIME_LIMIT_S = 30


class LiveReporter(Reporter):
    def __init__(self, options: SolveOptions) -> None:
        self._options = options
        self._latest = Progress(phase=Phase.PHASE_STARTING)
        self._stopping = False
        self._spinner = Spinner("line", style="cyan")
        self._console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self._live = Live(
            console=self._console,
            get_renderable=self._render,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._live.start(refresh=True)

    def show_progress(self, progress: Progress) -> None:
        finished, self._latest = self._latest, progress
        measure = phase_measure(finished, self._options.goal)
        # The next phase counts in another unit, so this one's result stays on the screen.
        if measure and finished.phase != progress.phase:
            result = f"Best {measure.name} alone: {measure.describe(finished.objective)}"
            self._console.print(result, style="dim")

    def show_stopping(self) -> None:
        self._stopping = True

    def close(self) -> None:
        self._live.stop()

    def show_solution(self, solution: Solution, path: str | None) -> None:
        headline, *lines = map(printable, summary_lines(solution, path, self.inputs, self.traits))
        style = "bold green" if solution.HasField("plan") else "bold red"
        self._console.print(headline, style=style, soft_wrap=True)
        for line in lines:
            warns = line.startswith(("Warning", "Skipped"))
            self._console.print(line, style="yellow" if warns else None, soft_wrap=True)

    def _render(self) -> RenderableType:
        progress, goal = self._latest, self._options.goal
        self._spinner.update(text=Text(activity(progress, goal), style="bold"))
        rows: list[RenderableType] = [self._spinner]
        if progress.phase not in (Phase.PHASE_STARTING, Phase.PHASE_COMPILING):
            rows.append(self._bar(progress))
        if measure := phase_measure(progress, goal):
            claims = progress_claims(progress, goal, self.traits).leading
            rows.append(Text(f"  {best_plan(progress, self.traits)}", style="bold"))
            rows += [Padding.indent(Text(claim, style="cyan"), 2) for claim in claims]
            rows += [_bounds(progress, measure), _work(progress)]
            if not self._stopping:
                rows.append(Text("  Ctrl-C stops and keeps the best plan.", style="dim"))
        if self._stopping:
            rows.append(Text(f"  {STOPPING}", style="yellow"))
        return Group(*rows)

    def _bar(self, progress: Progress) -> Table:
        elapsed_s = seconds(progress.elapsed)
        limit_s = seconds(self._options.time_limit) or _DEFAULT_TIME_LIMIT_S
        done = elapsed_s / limit_s
        if self._options.iteration_limit:
            done = max(done, progress.iteration / self._options.iteration_limit)
        row = Table.grid(padding=(0, 1))
        row.add_row(" ", ProgressBar(1, done, width=44), f"{elapsed_s:.1f} of {limit_s:g} s")
        return row


def _bounds(progress: Progress, measure: Measure) -> Text:
    objective = progress.objective
    value = measure.figure(objective.value) if objective.HasField("value") else "?"
    bound = measure.bound(objective) or "?"
    lower, upper = (value, bound) if measure.maximised else (bound, value)
    gap = gap_text(objective.gap) if objective.HasField("gap") else "?"
    aim = f"{'Highest' if measure.maximised else 'Lowest'} {measure.name}"
    return Text(f"  {aim}: between {lower} and {upper}, gap {gap}", style="dim")


def _work(progress: Progress) -> Text:
    counts = (
        count(progress.iteration, "iteration"),
        count(progress.cut_count, "cut"),
        count(progress.column_count, "column"),
    )
    return Text(f"  {', '.join(counts)}", style="dim")
