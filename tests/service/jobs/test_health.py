"""Health means that a job can be accepted."""

import resource
import sqlite3
from contextlib import closing, contextmanager

import grpc
import psycopg
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

import pickwave
from pickwave.v1.job_service_pb2 import SubmitJobRequest
from pickwave.v1.job_service_pb2_grpc import JobServiceStub
from pickwave_service.jobs import maintenance
from pickwave_service.server.launch import start_server
from tests.support.job_site import TINY
from tests.support.served import eventually, fetch


@pytest.fixture
def running(tmp_path, database_url, monkeypatch):
    monkeypatch.setattr(maintenance, "WRITE_CHECK_INTERVAL_S", 0.1)
    store = {"data_dir": tmp_path, "database_url": database_url, "max_running_jobs": 0}
    with start_server("127.0.0.1:0", log=False, metrics_listen="127.0.0.1:0", **store) as running:
        yield running


@contextmanager
def read_only_postgres(url):
    """As after a fail-over: the sessions end, and the new ones are read-only for life."""
    with psycopg.connect(url, autocommit=True) as own:
        database = f"ALTER DATABASE {own.info.dbname}"
        own.execute(f"{database} SET default_transaction_read_only = on")
        own.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        yield
        own.execute(f"{database} RESET default_transaction_read_only")


@contextmanager
def unwritable_files():
    """Every write to a file fails, even for root, whom a file's mode would not stop."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def test_a_read_only_store_is_unhealthy_until_it_takes_jobs_again(running, database_url):
    with grpc.insecure_channel(running.address, [("grpc.enable_http_proxy", 0)]) as channel:

        def health():
            asked = HealthCheckRequest(service="pickwave.v1.JobService")
            is_serving = HealthStub(channel).Check(asked).status == HealthCheckResponse.SERVING
            return is_serving, fetch(running.metrics_address, "/healthz")[0]

        def submit():
            return JobServiceStub(channel).SubmitJob(SubmitJobRequest(problem=TINY)).job.id

        first = submit()
        assert health() == (True, 200)
        with read_only_postgres(database_url) if database_url else unwritable_files():
            eventually(lambda: health() == (False, 503))
            with pytest.raises(grpc.RpcError, match="cannot use its job store"):
                submit()
            assert health() == (False, 503)
        eventually(lambda: health() == (True, 200))
        second = submit()
    with pickwave.Client(running.address) as client:
        assert {job.id for job in client.jobs.list()} == {first, second}


@pytest.mark.parametrize("database_url", [None])
def test_a_store_that_keeps_writes_waiting_is_unhealthy(running, tmp_path, monkeypatch):
    with (
        closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as other,
        monkeypatch.context() as patch,
    ):
        patch.setattr(maintenance, "WRITE_CHECK_TIMEOUT_S", 1.0)
        other.execute("BEGIN IMMEDIATE")
        eventually(lambda: not running.is_healthy(), patience_s=20)
    eventually(running.is_healthy)
