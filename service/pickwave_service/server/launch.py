"""Starts a server or a worker: the one entry point for the commands and for a local solve.

Each function raises InvalidInputError for a faulty setting, and OSError for a port or a store
that cannot be opened. Imports are late on purpose: the first solver process loads meanwhile.
"""

import gc
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from pickwave._config.settings import ServerSettings, WorkerSettings
from pickwave_service.runtime.telemetry.logs import (
    make_logger,
    occupy_standard_streams,
    route_library_logs,
)
from pickwave_service.server.access import Access
from pickwave_service.server.admission import Admission
from pickwave_service.server.lifecycle import Running, Serving
from pickwave_service.server.listen_address import ListenAddress

# Limits protect a shared server. A local solve uses only its caller's own machine.
NO_LIMITS = dict.fromkeys(
    ("max_orders", "max_lines", "max_locations", "max_time_limit", "max_solve_memory_mb"), 0
)
PAGE_PORT = 8437


def start_command(settings: WorkerSettings) -> Running:
    """For `pickwave serve` and `pickwave worker`, which own their process and always keep jobs."""
    occupy_standard_streams()
    if settings.database_url is None:
        folder = settings.data_dir or user_data_path("pickwave", appauthor=False)
        settings = replace(settings, data_dir=folder.expanduser())
    route_library_logs(make_logger(enabled=True, level=settings.log_level))
    running = start(settings)
    # The libraries stay for good. Else each large request sets off collections that walk them all.
    gc.freeze()
    return running


def start_private_server(token: str) -> Running:
    """For a local solve: silent, without jobs, and only for the holder of `token`."""
    return start_server("127.0.0.1:0", log=False, tokens=f"local={token}", **NO_LIMITS)


def run_local_http(
    token: str,
    data_dir: Path | None,
    on_listening: Callable[[str], None],
    *,
    port: int | None = None,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """For `pickwave ui`: serves the holder of `token`, on a loopback port, until told to end.

    `on_listening` gets a URL such as http://127.0.0.1:41327. A job that still runs at the end goes
    back to the queue in `data_dir`, with its best plan.
    """
    # Not the folder of `pickwave serve`, whose jobs belong to other callers.
    data_dir = data_dir or user_data_path("pickwave", appauthor=False) / "page"
    with start_server(
        "127.0.0.1:0",
        log=False,
        http_listen=f"127.0.0.1:{_usual_port() if port is None else port}",
        tokens=f"local={token}",
        data_dir=data_dir.expanduser(),
        drain_timeout=0,
        **NO_LIMITS,
    ) as running:
        on_listening(running.http_url)
        running.wait(until)
        running.drain()


def _usual_port() -> int:
    """A browser remembers the planner's site for one port only. If that is taken, any will do."""
    try:
        ListenAddress("127.0.0.1", PAGE_PORT).check_free()
    except OSError:
        return 0
    return PAGE_PORT


def start_server(listen: str, *, log: bool = True, **settings: Any) -> Running:
    return start(ServerSettings(listen=listen, **settings), log=log)


def start(settings: WorkerSettings, *, log: bool = True) -> Running:
    """A server for ServerSettings, or else a worker. It logs to standard error or not at all."""
    settings.check()
    metrics_address = None
    if settings.metrics_listen is not None:
        metrics_address = ListenAddress.parse(settings.metrics_listen, "--metrics-listen")
        metrics_address.check_free()
    if isinstance(settings, ServerSettings):
        address = ListenAddress.parse(settings.listen, "--listen")
        http_address = None
        if settings.http_listen is not None:
            http_address = ListenAddress.parse(settings.http_listen, "--http-listen")
        access = Access(settings, address, http_address)
        address.check_free()

    with ExitStack() as on_failure:
        running = on_failure.enter_context(Running(settings, log=log))
        if isinstance(settings, ServerSettings):
            _add_serving(running, settings, address, access)
            if http_address is not None:
                _add_http(running, settings, http_address, access)
        if metrics_address is not None:
            _add_metrics_server(running, metrics_address)
        # Last, so that a process that cannot have its ports takes no job.
        if settings.data_dir is not None or settings.database_url is not None:
            _add_jobs(running, settings)
        if isinstance(settings, ServerSettings):
            _start_serving(running, settings)
        running.has_started = True
        on_failure.pop_all()
    return running


def _add_serving(
    running: Running, settings: ServerSettings, address: ListenAddress, access: Access
) -> None:
    from pickwave_service.server.grpc_edge.server import GrpcServer
    from pickwave_service.server.handlers.planner import Planner

    runtime, admission = running.runtime, Admission(access.tokens, settings.max_calls)
    runtime.metrics.open_calls.set_function(lambda: admission.open_calls)
    running.serving = Serving(
        admission,
        Planner(runtime.pool, runtime.logger, settings.max_solves),
        GrpcServer(settings, address, access, admission, runtime),
    )
    if access.warning:
        runtime.logger.warning(access.warning, address=running.address)


def _add_http(
    running: Running, settings: ServerSettings, address: ListenAddress, access: Access
) -> None:
    from pickwave_service.server.http_edge.server import HttpServer

    assert running.serving is not None
    http = HttpServer(settings, address, access, running.serving.admission, running.runtime)
    running.serving = running.serving._replace(http=http)
    if access.http_warning:
        running.runtime.logger.warning(access.http_warning, address=http.url)


def _start_serving(running: Running, settings: ServerSettings) -> None:
    assert running.serving is not None
    services, jobs = [running.serving.planner.service()], None
    if running.jobs is not None:
        from pickwave_service.server.handlers.jobs import JobHandlers

        jobs = JobHandlers(running.jobs, settings.max_queued_jobs)
        services.append(jobs.service())
    running.serving.grpc.start(services)
    running.runtime.logger.info("server listening", address=running.address)
    if running.serving.http is not None:
        from pickwave_service.server.planner_page.routes import page_routes

        running.serving.http.start(services, jobs, page_routes)
        running.runtime.logger.info("http listening", address=running.http_url)


def _add_metrics_server(running: Running, address: ListenAddress) -> None:
    from pickwave_service.server.metrics_server import MetricsServer

    metrics_server = MetricsServer(address, running.runtime.metrics.registry, running.is_healthy)
    running.parts.callback(metrics_server.close)
    running.metrics_address = metrics_server.address
    running.runtime.logger.info("metrics listening", address=metrics_server.address)


def _add_jobs(running: Running, settings: WorkerSettings) -> None:
    from pickwave_service.jobs.manager import start_jobs

    running.jobs = start_jobs(settings, running.runtime)
    running.parts.callback(running.jobs.close)
