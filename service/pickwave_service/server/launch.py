"""Starts the server: the one entry point for `pickwave serve` and for a local solve."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Self

import grpc

from pickwave_service.server.listen_address import check_listen_address
from pickwave_service.server.logs import Logger, make_logger
from pickwave_service.server.pool import WorkerPool

LARGEST_MESSAGE_BYTES = 256 * 1024 * 1024
# Well above the most solves, so that StopSolve and Validate find a thread while all of them run.
MOST_CALLS = 64
SERVER_OPTIONS = (
    ("grpc.max_receive_message_length", LARGEST_MESSAGE_BYTES),
    ("grpc.max_send_message_length", -1),
    # Otherwise a second server on the same port would silently take half of the calls.
    ("grpc.so_reuseport", 0),
)


class RunningServer:
    def __init__(self, address: str, server: grpc.Server, pool: WorkerPool, logger: Logger) -> None:
        self.address = address
        """HOST:PORT, with the port that was chosen if 0 was asked for."""
        self._server = server
        self._pool = pool
        self._logger = logger
        self._stopped = threading.Event()

    def stop(self, grace_s: float = 0) -> None:
        """Refuses new calls, gives running ones `grace_s` to finish, and ends every worker."""
        try:
            self._server.stop(grace_s).wait()
        finally:
            self._pool.close()
            if not self._stopped.is_set():
                self._stopped.set()
                self._logger.info("server stopped")

    def wait(self) -> None:
        """Blocks until the server has been stopped."""
        # In short waits: a signal that lands on another thread does not wake this one.
        while not self._stopped.wait(0.2):
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()


def start_server(listen: str, *, log: bool = True) -> RunningServer:
    """Serves on HOST:PORT, logging to standard error or not at all. Raises OSError if it cannot."""
    host = check_listen_address(listen)
    logger = make_logger(enabled=log)
    pool = WorkerPool(logger, show_stderr=log)
    try:
        server, port = _serve(listen, pool, logger)
    except BaseException:
        pool.close()
        raise
    address = f"{host}:{port}"
    logger.info("server listening", address=address)
    return RunningServer(address, server, pool, logger)


def _serve(listen: str, pool: WorkerPool, logger: Logger) -> tuple[grpc.Server, int]:
    # Imported only now, so that numpy loads here while the first worker starts on another core.
    from pickwave_service.server.servicer import Planner

    server = grpc.server(
        ThreadPoolExecutor(MOST_CALLS, thread_name_prefix="rpc"),
        handlers=[Planner(pool, logger).handler()],
        options=SERVER_OPTIONS,
        maximum_concurrent_rpcs=MOST_CALLS,
    )
    try:
        port = server.add_insecure_port(listen)
    except RuntimeError as error:
        raise OSError(f"Cannot listen on {listen}: gRPC could not bind it.") from error
    server.start()
    return server, port
