"""`pickwave serve`."""

from pickwave._config.settings import ServerSettings
from pickwave.cli.process.serving import run_server


def serve(settings: ServerSettings) -> None:
    """Run the server. Ctrl-C or SIGTERM lets running solves end first; a second does not."""
    run_server(settings)
