"""Follows a running study on standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from pickwave import Goal, Phase, Progress, TradeOff, TradeOffPoint, WhatIf, WhatIfRow
from pickwave._json.encoding import encode_line
from pickwave.cli.display.measures import activity
from pickwave.cli.display.text import printable, seconds, tell
from pickwave.cli.studies.outputs import StudyOutputs
from pickwave.cli.studies.tables import ending_lines, finding_line

Event = Progress | TradeOffPoint | WhatIfRow

_JSON_KEYS = {Progress: "progress", TradeOffPoint: "point", WhatIfRow: "row"}


def watch(events: Iterable[Event], mode: str) -> None:
    if mode == "auto":
        _watch_for_people(events)
        return
    for event in events:
        if mode == "jsonl":
            tell(f'{{"{_JSON_KEYS[type(event)]}": {encode_line(event).rstrip()}}}')


def stopper(stop: Callable[[], None], mode: str) -> Callable[[], None]:
    def stop_and_say_so() -> None:
        stop()
        if mode == "auto":
            tell("Stopping with the results so far. Ctrl-C again aborts.")

    return stop_and_say_so


def summarise(
    study: TradeOff | WhatIf, table: Sequence[str], outputs: StudyOutputs, mode: str
) -> None:
    if mode == "auto":
        tell_results(table, ending_lines(study), outputs)


def tell_results(table: Sequence[str], notes: Iterable[str], outputs: StudyOutputs) -> None:
    places = {"Result": outputs.output, "Plans": outputs.plans, "Plot": outputs.plot}
    written = [f"{what} written to {to}" for what, to in places.items() if to not in (None, "-")]
    for line in (*(() if outputs.prints_table else table), *notes, *written):
        tell(line)


def _watch_for_people(events: Iterable[Event]) -> None:
    elapsed_s, is_compiling = 0.0, False
    with _status_line() as show_status:
        for event in events:
            if not isinstance(event, Progress):
                tell(f"{elapsed_s:6.1f} s  {finding_line(event)}")
                continue
            elapsed_s = seconds(event.elapsed)
            if event.phase == Phase.PHASE_COMPILING and not is_compiling:
                is_compiling = True
                tell(activity(event, Goal.GOAL_UNSPECIFIED))
            show_status(f"{elapsed_s:.1f} s  Ctrl-C stops and keeps the results so far.")
    tell("")


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    """On a terminal, a spinner that stays below the other lines."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda _text: None
        return
    from rich.console import Console  # Only a terminal pays for loading it.

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    with console.status("Starting the solver", spinner="line") as status:
        yield lambda text: status.update(printable(text))
