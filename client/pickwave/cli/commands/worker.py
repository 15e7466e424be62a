"""`pickwave worker`."""

from pickwave._config.settings import WorkerSettings
from pickwave.cli.process.exits import BAD_INPUT, fail
from pickwave.cli.process.serving import run_worker


def worker(settings: WorkerSettings) -> None:
    """Run the jobs of a store that servers share, until Ctrl-C or SIGTERM."""
    if settings.max_running_jobs == 0:
        fail("--max-running-jobs: a worker needs 1 or more, or it has nothing to do", BAD_INPUT)
    run_worker(settings)
