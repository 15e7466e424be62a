"""The settings of a server and of a worker. Each is a flag and a PICKWAVE_* variable.

They are declared here, without the service, because the light client shows their help too.
"""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pickwave._errors import InvalidInputError
from pickwave.v1.violation_pb2 import Violation

LARGEST_NUMBER = 10**9
# gRPC counts a message's bytes in 31 bits.
LARGEST_MESSAGE_MB = 2047


class Setting(NamedTuple):
    help: str
    metavar: str | None = None
    least: float = 0
    most: float = LARGEST_NUMBER


def _limit(text: str, metavar: str = "N") -> Setting:
    return Setting(f"{text} 0: no limit.", metavar)


@dataclass(frozen=True, kw_only=True)
class WorkerSettings:
    """What every process that runs solves needs. With neither store named, it has no jobs."""

    data_dir: Annotated[
        Path | None, Setting("Where SQLite keeps jobs. Default: the user's data folder.", "DIR")
    ] = None
    database_url: Annotated[
        str | None, Setting("Keep jobs in PostgreSQL, shared by servers and workers.", "URL")
    ] = field(default=None, repr=False)
    max_running_jobs: Annotated[
        int,
        Setting(
            "Jobs that each process runs at once; on one store, the last to start decides. "
            "0: this one runs none.",
            "N",
        ),
    ] = 1
    job_retention: Annotated[
        float, Setting("How long a finished job is kept. 0: for ever.", "SECONDS")
    ] = 7 * 24 * 3600
    worker_timeout: Annotated[
        float, Setting("The silence after which a worker's jobs move on.", "SECONDS", least=2)
    ] = 15
    max_solve_memory_mb: Annotated[int, _limit("Resident memory of one solve.", "MIB")] = 8192
    drain_timeout: Annotated[
        float, Setting("How long running solves may go on after SIGTERM.", "SECONDS")
    ] = 20
    metrics_listen: Annotated[
        str | None, Setting("Serve /metrics and /healthz over plain HTTP.", "HOST:PORT")
    ] = None
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], Setting("The least that is logged.")
    ] = "info"

    def check(self) -> None:
        """Raises InvalidInputError with every number that is out of its range."""
        faults = []
        for each in fields(self):
            value = getattr(self, each.name)
            for setting in getattr(each.type, "__metadata__", ()):
                if isinstance(value, int | float) and not setting.least <= value <= setting.most:
                    fault = f"expected {setting.least:,} to {setting.most:,}, not {value}"
                    where = flag_name(each.name)
                    faults.append(Violation(field=where, description=fault, reason="OUT_OF_RANGE"))
        if faults:
            raise InvalidInputError(faults)


@dataclass(frozen=True, kw_only=True)
class ServerSettings(WorkerSettings):
    listen: Annotated[str, Setting("Port 0 takes any free port.", "HOST:PORT")] = "127.0.0.1:50051"
    http_listen: Annotated[
        str | None, Setting("Also serve HTTP with JSON, and the planner's page.", "HOST:PORT")
    ] = None
    http_hosts: Annotated[
        str | None,
        Setting("The names by which HTTP is reached, as through a proxy, with commas.", "NAMES"),
    ] = None
    tokens: str | None = field(default=None, repr=False)
    """NAME=SECRET pairs. Not a flag, since other users can read a command line."""
    tokens_file: Annotated[
        Path | None, Setting("Bearer tokens, one NAME=SECRET a line. Or PICKWAVE_TOKENS.", "FILE")
    ] = None
    tls_cert: Annotated[Path | None, Setting("The server's PEM certificate chain.", "FILE")] = None
    tls_key: Annotated[Path | None, Setting("Its PEM private key.", "FILE")] = None
    tls_client_ca: Annotated[
        Path | None, Setting("Admit only clients with a certificate from this authority.", "FILE")
    ] = None
    allow_unauthenticated: Annotated[
        bool, Setting("Listen beyond loopback without tokens or client certificates.")
    ] = False
    max_message_mb: Annotated[
        int, Setting("The size of a request.", "MIB", least=1, most=LARGEST_MESSAGE_MB)
    ] = 256
    max_orders: Annotated[int, _limit("Orders in a problem.")] = 200_000
    max_lines: Annotated[int, _limit("Order lines in a problem.")] = 2_000_000
    max_locations: Annotated[int, _limit("Locations in a problem.")] = 2_000_000
    max_time_limit: Annotated[float, _limit("The longest time limit.", "SECONDS")] = 24 * 3600
    max_solves: Annotated[int, _limit("Streamed solves at once, apart from jobs.")] = 8
    max_queued_jobs: Annotated[int, _limit("Jobs that wait for a worker.")] = 10_000
    max_calls: Annotated[int, Setting("Open calls, watchers included.", "N", least=1)] = 1000


def flag_name(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def variable_name(setting: str) -> str:
    return f"PICKWAVE_{setting.upper()}"
