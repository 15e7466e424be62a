"""The entry point: gathers the commands."""

import os
from typing import Annotated

import typer

from pickwave.cli.commands.generate import generate
from pickwave.cli.commands.serve import serve
from pickwave.cli.commands.solve import solve
from pickwave.cli.commands.validate import validate

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (solve, validate, serve, generate):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version  # Slow to import, and seldom needed.

        print(f"pickwave {version('pickwave')}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Plan order picking and truck loads across warehouses, with proven bounds."""


def main() -> None:
    # gRPC's core logs to standard error, where it would break the display and the JSON lines.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    app(prog_name="pickwave")
