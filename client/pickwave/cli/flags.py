"""The arguments and flags of the commands. A flag left out leaves the choice to the server."""

from typing import Annotated, Any, Literal

import typer

from pickwave._options import CutName, GoalName, MethodName, SolverName


def _flag(text: str, default: str, metavar: str | None = None) -> Any:
    return typer.Option(help=f"{text} Default: {default}.", show_default=False, metavar=metavar)


ProblemFile = Annotated[
    str, typer.Argument(metavar="FILE", help="The problem as JSON, or - for standard input.")
]
Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output."),
]
Server = Annotated[
    str | None,
    _flag("A running server.", "work on this machine", "HOST:PORT"),
]
ProgressMode = Annotated[
    Literal["auto", "jsonl", "none"],
    typer.Option(help="What standard error shows: a display for people, JSON lines, or nothing."),
]
SkipInvalidOrders = Annotated[
    bool,
    typer.Option("--skip-invalid-orders", help="Leave faulty orders out instead of refusing all."),
]

Goal = Annotated[GoalName | None, _flag("How time and cost are traded.", "balanced")]
TimeWeight = Annotated[float | None, _flag("The weight of the time score.", "0.5", "W")]
CostWeight = Annotated[float | None, _flag("The weight of the total cost.", "0.5", "W")]
Delta = Annotated[
    float | None, _flag("The share of mean satisfaction in the objective.", "0.01", "D")
]
Reference = Annotated[
    tuple[float, float, float, float] | None,
    _flag(
        "The best and worst time score in seconds, then the best and worst total cost.",
        "the payoff table",
        "BEST WORST BEST WORST",
    ),
]

Method = Annotated[MethodName | None, _flag("Search alone proves no bound.", "benders")]
Cuts = Annotated[CutName | None, _flag("The kind of Benders cut.", "pareto")]
Solver = Annotated[SolverName | None, _flag("The LP solver.", "cbc")]
Seed = Annotated[int | None, _flag("Seeds the search.", "0", "N")]
Threads = Annotated[int | None, _flag("Threads that solve.", "2", "N")]

TimeLimit = Annotated[float | None, _flag("For the whole solve.", "30", "SECONDS")]
IterationLimit = Annotated[int | None, _flag("Over all phases.", "none", "N")]
GapTolerance = Annotated[float | None, _flag("Stop at this proven gap.", "0.0001", "FRACTION")]
