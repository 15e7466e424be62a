"""The arguments that say where a problem comes from."""

import sys
from dataclasses import dataclass
from typing import Annotated

import typer

from pickwave import Problem, read_problem
from pickwave.cli.files import STANDARD_STREAM


@dataclass(frozen=True)
class ProblemSource:
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The problem as JSON, or - for standard input.")
    ]

    @property
    def paths(self) -> list[str]:
        """The files that a result must not overwrite."""
        return [self.file]

    def load(self) -> Problem:
        return read_problem(sys.stdin.buffer if self.file == STANDARD_STREAM else self.file)
