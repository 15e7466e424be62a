"""The arguments that name a saved plan."""

import sys
from typing import IO, Annotated

import typer

from pickwave.cli.arguments.problem_source import ProblemSource
from pickwave.cli.process.exits import BAD_INPUT, fail
from pickwave.cli.process.files import STANDARD_STREAM

InitialPlan = Annotated[
    str | None,
    typer.Option(metavar="PLAN", help="Start from this solution, plan or file of pick lists."),
]
SolutionFile = Annotated[
    str, typer.Argument(metavar="SOLUTION", help="What solve or evaluate wrote for that problem.")
]


def plan_file(path: str, source: ProblemSource) -> str | IO[bytes]:
    if path == source.file == STANDARD_STREAM:
        fail("standard input can hold the problem or the plan, but not both", BAD_INPUT)
    return sys.stdin.buffer if path == STANDARD_STREAM else path
