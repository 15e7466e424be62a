"""`pickwave init`."""

import io
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from pickwave import InvalidInputError, import_orders
from pickwave._errors import describe_violation
from pickwave._importing.files.text import Document, Source, read_document
from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._json.faults import quote
from pickwave.cli.arguments import flags
from pickwave.cli.display.text import count, tell
from pickwave.cli.process.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.process.files import STANDARD_STREAM, check_output, save_text

_LISTED_FAULTS = 5


def init(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="An export as CSV or a workbook; - is standard input."),
    ],
    output: flags.Output = STANDARD_STREAM,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADER",
            help="The column of a role, as in order=Job. Repeat a role to join columns; "
            "ROLE=false reads none; locations.ROLE is a role of the --locations file.",
        ),
    ] = None,
    locations: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table of all locations, with or without coordinates."),
    ] = None,
) -> None:
    """Write a first site file for an export of order lines, with its guesses marked."""
    from pickwave._importing.drafting.draft import write_draft  # The readers load on first use.

    with errors_as_exit_status():
        columns = _named_columns(column or [])
        check_output(output, inputs=[file])
        if output != STANDARD_STREAM and Path(output).is_file() and Path(output).stat().st_size:
            fail(
                f"{output} exists, and may hold your edits; remove it or choose another", BAD_INPUT
            )
        source = sys.stdin.buffer if file == STANDARD_STREAM else file
        export = read_document(source, limit_mb=LARGEST_FILE_MB)
        # A device or a pipe cannot be read back, and has no folder for paths to start at.
        is_saved = output != STANDARD_STREAM and (
            Path(output).is_file() or not Path(output).exists()
        )
        draft = write_draft(
            export.open(), columns, locations, Path(output).parent if is_saved else None
        )
        save_text(draft.text, output)
        _try_out(export, output if is_saved else io.StringIO(draft.text), draft.doubts)


def _named_columns(settings: list[str]) -> dict[str, list[str] | Literal[False]]:
    headers: dict[str, list[str]] = {}
    for setting in settings:
        role, equals, header = setting.partition("=")
        if not equals:
            fail(f"--column {quote(setting)}: expected ROLE=HEADER, as in order=Job", BAD_INPUT)
        headers.setdefault(role.strip(), []).append(header)
    return {role: False if names == ["false"] else names for role, names in headers.items()}


def _try_out(export: Document, site: Source, doubts: list[str]) -> None:
    if doubts:
        tell("This site file is not ready: it may put different bins in one place.")
    for doubt in doubts:
        tell(f"  {doubt}")
    try:
        result = import_orders(export.open(), site=site)
    except InvalidInputError as error:
        tell(
            f"With this site file, the import has {count(len(error.violations), 'fault')} to mend:"
        )
        for violation in error.violations[:_LISTED_FAULTS]:
            tell(f"  {describe_violation(violation)}")
        if len(error.violations) > _LISTED_FAULTS:
            tell("  `pickwave import` lists them all.")
        return
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    if not doubts:
        orders = count(len(result.problem.orders), "order")
        tell(f"This site file imports {orders}. Check each GUESS in it.")
