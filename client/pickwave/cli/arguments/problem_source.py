"""The arguments that say where a problem comes from."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from pickwave import (
    ImportResult,
    InvalidInputError,
    Plan,
    Problem,
    SolveOptions,
    import_orders,
    read_problem,
)
from pickwave._errors import invalid_input
from pickwave._importing.result import with_rows
from pickwave.cli.arguments.solve_flags import SolveFlags
from pickwave.cli.display.inputs import input_rows, option_rows
from pickwave.cli.display.summary import aligned
from pickwave.cli.display.text import tell
from pickwave.cli.process.files import STANDARD_STREAM

_EXPORT_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@dataclass
class ProblemSource:
    context: Annotated[typer.Context, "The command's own flags, some of which bear on an import."]
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="The problem as JSON, or with --site an export as CSV or a workbook. "
            "- is standard input.",
        ),
    ]
    site: Annotated[
        str | None,
        typer.Option(metavar="SITE.toml", help="The site file, for an export of order lines."),
    ] = None
    start_time: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help='When an export\'s wave starts, such as now, 06:00 or "2026-03-16 06:00".',
        ),
    ] = None
    split_large_orders: Annotated[
        bool | None,
        typer.Option(
            "--split-large-orders/--no-split-large-orders",
            help="Cut an order that no picker can carry into parts, instead of refusing it. "
            "Default: as the problem or the site file says.",
            show_default=False,
        ),
    ] = None

    def __post_init__(self) -> None:
        self._imported: ImportResult | None = None
        self._option_rows: list[tuple[str, str]] = []

    @property
    def paths(self) -> list[str]:
        """The files that a result must not overwrite."""
        if self.site is None:
            return [self.file]
        from pickwave._importing.site.site import named_files  # Not needed for JSON.

        return [self.file, self.site, *map(str, named_files(Path(self.site)))]

    @property
    def _is_read_by_people(self) -> bool:
        """Whether standard error is, which --progress decides."""
        return bool(self.context.params.get("progress", "auto") == "auto")

    def load(self, plan: Plan | None = None) -> Problem:
        """With a saved `plan`, an export is read as of its start, so on the same shifts."""
        problem = self._read(plan)
        if self.split_large_orders not in (None, problem.batching.split_large_orders):
            problem.batching.split_large_orders = bool(self.split_large_orders)
        return problem

    def _read(self, plan: Plan | None) -> Problem:
        source = sys.stdin.buffer if self.file == STANDARD_STREAM else self.file
        if self.site is None:
            self._refuse_an_export()
            return read_problem(source)
        self._imported = import_orders(
            source,
            site=self.site,
            start_time=self.start_time,
            previous_plan=plan,
            skip_invalid_orders=bool(self.context.params.get("skip_invalid_orders")),
        )
        if self._is_read_by_people:
            for warning in self._imported.warnings:
                tell(f"Warning: {warning}")
        return self._imported.problem

    def options(self, flags: SolveFlags) -> SolveOptions:
        """The flags, over the options of the site file that was loaded."""
        site = self._imported.options if self._imported else SolveOptions()
        site = flags.inherited(site)
        options = flags.options(site)
        self._option_rows = list(option_rows(site, options))
        return options

    def summary_rows(self, problem: Problem) -> list[tuple[str, str]]:
        """What the problem that was loaded rests on."""
        return [*input_rows(problem, self._imported), *self._option_rows]

    def show_import(self, problem: Problem) -> None:
        """For the commands that have no plan's summary to put these rows in."""
        if self._imported is not None and self._is_read_by_people:
            for line in aligned(*self.summary_rows(problem)):
                tell(line)

    @contextmanager
    def rows_in_errors(self) -> Iterator[None]:
        """Make the violations of an imported problem name the export's rows."""
        try:
            yield
        except InvalidInputError as error:
            if (imported := self._imported) is None:
                raise
            raise InvalidInputError(with_rows(v, imported) for v in error.violations) from None

    def _refuse_an_export(self) -> None:
        if self.file.lower().endswith(_EXPORT_SUFFIXES):
            raise invalid_input(
                "MISSING_VALUE",
                "an export needs --site SITE.toml; `pickwave init FILE` writes a first site file",
            )
        if self.start_time is not None:
            text = "it needs --site; a problem in JSON holds its own start_time"
            raise invalid_input("INVALID_VALUE", text, field="--start-time")
