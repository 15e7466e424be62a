"""`pickwave init`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from pickwave import InvalidInputError, draft_site, import_orders
from pickwave._errors import describe_violation
from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._importing.text import Document, read_document
from pickwave.cli import flags
from pickwave.cli.display.text import count, tell
from pickwave.cli.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.files import STANDARD_STREAM, check_output, save_text

_LISTED_FAULTS = 5


def init(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="An export as CSV, TSV or XLSX; - is standard input."),
    ],
    output: flags.Output = STANDARD_STREAM,
) -> None:
    """Write a first site file for an export of order lines, with its guesses marked."""
    with errors_as_exit_status():
        check_output(output, inputs=[file])
        if output != STANDARD_STREAM and Path(output).is_file() and Path(output).stat().st_size:
            fail(
                f"{output} exists, and may hold your edits; remove it or choose another", BAD_INPUT
            )
        source = sys.stdin.buffer if file == STANDARD_STREAM else file
        export = read_document(source, limit_mb=LARGEST_FILE_MB)
        site = draft_site(export.open())
        save_text(site, output)
        _try_out(export, site)


def _try_out(export: Document, site: str) -> None:
    try:
        orders = import_orders(export.open(), site=io.StringIO(site)).problem.orders
    except InvalidInputError as error:
        tell(
            f"With this site file, the import has {count(len(error.violations), 'fault')} to mend:"
        )
        for violation in error.violations[:_LISTED_FAULTS]:
            tell(f"  {describe_violation(violation)}")
        if len(error.violations) > _LISTED_FAULTS:
            tell("  `pickwave import` lists them all.")
    else:
        tell(f"This site file imports {count(len(orders), 'order')}. Check each GUESS in it.")
