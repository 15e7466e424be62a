"""Single flags that several commands share."""

from typing import Annotated, Any, Literal

import typer


def flag(text: str, default: str, metavar: str | None = None) -> Any:
    return typer.Option(help=f"{text} Default: {default}.", show_default=False, metavar=metavar)


Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output."),
]
ProgressMode = Annotated[
    Literal["auto", "jsonl", "none"],
    typer.Option(help="What standard error shows: a display for people, JSON lines, or nothing."),
]
SkipInvalidOrders = Annotated[
    bool,
    typer.Option("--skip-invalid-orders", help="Leave faulty orders out instead of refusing all."),
]
