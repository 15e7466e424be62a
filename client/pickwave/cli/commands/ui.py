"""`pickwave ui`."""

import secrets
from pathlib import Path
from typing import Annotated

import typer

from pickwave.cli.process.serving import run_local_http


def ui(
    data_dir: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where plans are kept. Default: under the user's data folder."
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The loopback port. Default: 8437, or any if that is taken."
        ),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its link.")] = True,
) -> None:
    """Open the planner's page in a browser, served from this machine. Ctrl-C ends it."""
    # Every user of the machine can reach a loopback port, so calls need this token.
    token = secrets.token_urlsafe(32)

    def on_listening(url: str) -> None:
        link = f"{url}/#token={token}"
        print(f"The planner's page is at {link}\nLeave this running. Ctrl-C ends it.", flush=True)
        if browser:
            from pickwave.cli.process.browser import open_privately  # Slow to import.

            open_privately(link)

    run_local_http(token, data_dir, port, on_listening)
