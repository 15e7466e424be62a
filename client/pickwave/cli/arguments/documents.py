"""The flags that ask for a report, pick lists or manifests."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer

from pickwave import Problem, write_manifests, write_pick_lists, write_report
from pickwave._documents.clock import site_zone
from pickwave._documents.report_model import Result
from pickwave._documents.spreadsheets import spreadsheet_format
from pickwave.cli.display.text import tell
from pickwave.cli.process.exits import BAD_INPUT, FAILURE, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output

_Writer = Callable[[Problem, Result, str], None]

PickLists = Annotated[
    str | None, typer.Option(metavar="FILE", help="Write one row a pick, as .csv or .xlsx.")
]
Manifests = Annotated[
    str | None, typer.Option(metavar="FILE", help="Write the trucks' loads, as .csv or .xlsx.")
]
OnlyChanged = Annotated[
    bool,
    typer.Option("--only-changed", help="Only the pick lists that a re-plan added or changed."),
]


@dataclass(frozen=True)
class Documents:
    report: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the report, as one HTML file.")
    ] = None
    pick_lists: PickLists = None
    manifests: Manifests = None
    only_changed: OnlyChanged = False

    def check(self, inputs: Iterable[str], output: str = STANDARD_STREAM) -> None:
        """Refuse hopeless files, `output` among them, before any time is spent on the result."""
        paths = [path for _, path, _ in self._wanted()]
        if STANDARD_STREAM in paths:
            fail("a report, pick lists and manifests each need the name of a file", BAD_INPUT)
        if self.only_changed and self.pick_lists is None:
            fail("--only-changed needs --pick-lists; the report has its own button", BAD_INPUT)
        for path in (self.pick_lists, self.manifests):
            if path is not None:
                spreadsheet_format(path)
        taken = {_identity(path): "an input" for path in inputs if os.path.isfile(path)}
        check_output(output, inputs=inputs)
        for path in [output, *paths][output == STANDARD_STREAM :]:
            if clash := taken.get(_identity(path)):
                fail(f"{path} would overwrite {clash}", BAD_INPUT)
            taken[_identity(path)] = "another output"
            check_output(path)

    def check_problem(self, problem: Problem) -> None:
        if self._wanted():
            site_zone(problem.time_zone)

    def write(self, problem: Problem, result: Result, *, quietly: bool = False) -> None:
        """One that cannot be written does not hold up the others."""
        has_failed = False
        for name, path, write in self._wanted():
            try:
                write(problem, result, path)
            except OSError as error:
                tell(f"Error: cannot write {path}: {error.strerror}")
                has_failed = True
            else:
                if not quietly:
                    tell(f"{name} written to {path}")
        if has_failed:
            raise typer.Exit(FAILURE)

    def _wanted(self) -> list[tuple[str, str, _Writer]]:
        write_lists = partial(write_pick_lists, only_changed=self.only_changed)
        kinds: tuple[tuple[str, str | None, _Writer], ...] = (
            ("Report", self.report, write_report),
            ("Pick lists", self.pick_lists, write_lists),
            ("Manifests", self.manifests, write_manifests),
        )
        return [(name, path, write) for name, path, write in kinds if path is not None]


def _identity(path: str) -> object:
    """The same for all names of one file, also where letter case does not count."""
    if not os.path.exists(path):
        return os.path.realpath(path)
    status = os.stat(path)
    return status.st_dev, status.st_ino
