"""The entry point: gathers the commands."""

import os
from importlib import import_module
from itertools import islice
from pkgutil import iter_modules
from typing import Annotated

import typer

from pickwave.cli import commands
from pickwave.cli.arguments.flag_groups import with_flag_groups
from pickwave.cli.display.text import escape_unencodable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# Each module holds a command, or a group of them, under the module's own name.
for module in iter_modules(commands.__path__):
    command = getattr(import_module(f"{commands.__name__}.{module.name}"), module.name)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=module.name)
    else:
        app.command(module.name.rstrip("_"))(with_flag_groups(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import distributions  # Slow to import, and seldom needed.

        for name in ("pickwave", "pickwave-client"):
            for installed in islice(distributions(name=name), 1):
                print(f"{name} {installed.version}")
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
    escape_unencodable()
    app(prog_name="pickwave")
