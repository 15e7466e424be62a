"""Where the results of a study go."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer
from google.protobuf.message import Message

from pickwave import Simulation, TradeOff, WhatIf
from pickwave._documents.spreadsheets import csv_text
from pickwave._documents.tables import Table
from pickwave._files.atomic import check_writable, write_atomically
from pickwave._files.studies import image_format
from pickwave._json.encoding import encode
from pickwave._sdk.studies.tables import Record
from pickwave.cli.arguments import flags
from pickwave.cli.display.text import printable
from pickwave.cli.process.exits import BAD_INPUT, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save_text

Study = TradeOff | WhatIf | Simulation
Format = Literal["table", "csv", "json"]

_FORMATS: dict[str, Format] = {".csv": "csv", ".txt": "table"}
_FORMAT = flags.flag(
    "JSON holds the whole answer, the others its table.",
    "a table on standard output or in a .txt file, CSV in a .csv file, or else JSON",
)


@dataclass(frozen=True)
class StudyOutputs:
    output: flags.Output = STANDARD_STREAM
    format: Annotated[Format | None, _FORMAT] = None
    plans: Annotated[
        str | None, typer.Option(metavar="DIR", help="A new or empty folder to save the plans in.")
    ] = None
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="A .png or .svg file to draw the result in.")
    ] = None

    @property
    def chosen_format(self) -> Format:
        if self.output == STANDARD_STREAM:
            return self.format or "table"
        return self.format or _FORMATS.get(Path(self.output).suffix.lower(), "json")

    @property
    def prints_table(self) -> bool:
        return self.output == STANDARD_STREAM and self.chosen_format == "table"

    def check(self, inputs: Sequence[str]) -> None:
        """Refuse what cannot be written before any time is spent."""
        check_output(self.output, inputs=inputs)
        if self.plot is not None:
            image_format(self.plot)
            check_output(self.plot, inputs=inputs)
        given = [name for name in (self.output, self.plot, self.plans) if name is not None]
        if len({os.path.realpath(name) for name in given}) < len(given):
            fail("--output, --plot and --plans need different names", BAD_INPUT)
        if self.plans is not None:
            with writing(self.plans, BAD_INPUT):
                folder = Path(self.plans)
                if folder.exists() and any(folder.iterdir()):
                    fail(f"--plans {self.plans} is not empty: name a new folder", BAD_INPUT)
                check_writable(folder / "plan.json" if folder.exists() else folder)

    def save(self, study: Study, records: Sequence[Record], table: Sequence[str]) -> None:
        match self.chosen_format:
            case "json":
                text = _as_json(study) if isinstance(study, Simulation) else encode(study)
            case "csv":
                text = _as_csv(records)
            case "table":
                text = "".join(f"{printable(line)}\n" for line in table)
        save_text(text, self.output)

    def save_plans(self, files: Iterable[tuple[str, Message]]) -> None:
        if self.plans is not None:
            with writing(self.plans):
                Path(self.plans).mkdir(exist_ok=True)
                for name, message in files:
                    write_atomically(Path(self.plans, name), encode(message))

    def save_plot(self, study: Study) -> None:
        if self.plot is not None:
            from pickwave import plots  # Only a plot pays for loading matplotlib.

            with writing(self.plot):
                if isinstance(study, TradeOff):
                    plots.plot_trade_off(study, self.plot)
                elif isinstance(study, Simulation):
                    plots.plot_simulation(study, self.plot)
                else:
                    plots.plot_what_if(study, self.plot)


@contextmanager
def writing(name: str, status: int = 1) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fail(f"cannot write {name}: {error.strerror}", status)


def _as_json(simulation: Simulation) -> str:
    whole = {"runs": simulation.table(), "warnings": simulation.warnings}
    return json.dumps(whole, indent=2) + "\n"


def _as_csv(records: Sequence[Record]) -> str:
    columns = tuple(records[0]) if records else ()
    return csv_text(Table("Study", columns, [tuple(record.values()) for record in records]))
