"""The DBOS side: a queue of workflows, each of which offers one job to the worker that runs it.

A workflow holds only the job's uid. It does nothing unless it can claim the job, so a job may be
offered twice, or be cancelled or deleted while its workflow waits.
"""

import logging
import threading
from collections.abc import Callable, Collection
from contextlib import suppress

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions
from dbos import error as dbos_errors

from pickwave_service.jobs.store.database import Database, StoreError
from pickwave_service.runtime.telemetry.logs import Logger

# These names are stored. DBOS would derive the version from the source, and so strand queued jobs.
_APPLICATION = "pickwave"
_APPLICATION_VERSION = "1"
_QUEUE = "jobs"
_WORKFLOW = "run_job"

_POLL_S = 0.1
# A workflow counts as running for about this long after it returns, while DBOS records its end.
_RECORDING_S = 0.015
_RESUMED_PRIORITY, _NEW_PRIORITY = 1, 2
_DELETE_BATCH_SIZE = 500


class Queue:
    """DBOS is a singleton, so a process has one open queue at a time."""

    def __init__(self, database: Database, worker: str, logger: Logger) -> None:
        self._database = database
        self._worker = worker
        self._logger = logger
        self._is_taking = False
        dbos_log = logging.getLogger("dbos")
        dbos_log.handlers, dbos_log.propagate = [_LogHandler(database, logger)], False
        dbos_log.setLevel(logging.WARNING)
        self._client = DBOSClient(
            system_database_engine=database.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=_APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    def start(self, run: Callable[[str], None], jobs_at_once: int) -> None:
        """Calls `run` with the uid of each job that this process takes."""
        DBOS(
            config={
                "name": _APPLICATION,
                "application_version": _APPLICATION_VERSION,
                "executor_id": self._worker,
                "system_database_engine": self._database.engine,
                "serializer": DBOSPortableJSONSerializer(),
                "use_listen_notify": False,
                "notification_listener_polling_interval_sec": 0.2,
                "log_level": "WARNING",
            }
        )

        @DBOS.step(name="solve")
        def solve(uid: str) -> None:
            run(uid)

        # The store counts crashes itself, so that a job that is given up keeps its best plan.
        @DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=None)
        def run_job(uid: str) -> None:
            solve(uid)
            threading.Timer(_RECORDING_S, self.wake).start()

        DBOS.listen_queues([_QUEUE] if jobs_at_once else [])
        try:
            DBOS.launch()
            if jobs_at_once:
                self._register(jobs_at_once)
        except Exception as error:
            cause = self._database.explain(error)
            raise StoreError(f"Cannot open the job store {self._database.name}: {cause}") from None

    def offer(self, connection: sa.Connection, uid: str, *, is_resumed: bool) -> None:
        """In the caller's transaction, so that no job is ever queued without a workflow."""
        options: EnqueueOptions = {
            "queue_name": _QUEUE,
            "workflow_name": _WORKFLOW,
            "app_version": _APPLICATION_VERSION,
            "priority": _RESUMED_PRIORITY if is_resumed else _NEW_PRIORITY,
        }
        self._client.enqueue_in_transaction(connection, options, uid)

    def wake(self) -> None:
        """Saves this process the wait for its next poll."""
        if self._is_taking:
            with suppress(dbos_errors.DBOSException):  # It has just been stopped.
                DBOS.wake_queue(_QUEUE)

    def busy_workers(self) -> set[str]:
        running = self._client.list_workflows(status="PENDING", load_input=False, load_output=False)
        return {workflow.executor_id for workflow in running if workflow.executor_id}

    def recover(self, dead_workers: Collection[str]) -> None:
        DBOS.recover_workflows(list(dead_workers))

    def delete_ended_workflows(self) -> None:
        """One that failed may have left its job unclaimed, so that job is offered again."""
        ended = self._client.list_workflows(
            status=["SUCCESS", "ERROR"], limit=_DELETE_BATCH_SIZE, load_output=False
        )
        for workflow in ended:
            if workflow.status == "ERROR" and workflow.input:
                with self._database.transaction() as connection:
                    self.offer(connection, workflow.input["args"][0], is_resumed=True)
        if ended:
            self._client.delete_workflows([workflow.workflow_id for workflow in ended])

    def stop(self, wait_s: int) -> None:
        """Takes no more workflows, and gives running ones `wait_s` to end."""
        self._is_taking = False
        DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=wait_s)

    def _register(self, jobs_at_once: int) -> None:
        known = DBOS.retrieve_queue(_QUEUE)
        if known and known.worker_concurrency != jobs_at_once:
            self._logger.warning(
                "max_running_jobs changes for every process on this store",
                old=known.worker_concurrency,
                new=jobs_at_once,
            )
        DBOS.register_queue(
            _QUEUE,
            worker_concurrency=jobs_at_once,
            polling_interval_sec=_POLL_S,
            on_conflict="always_update",
        )
        self._is_taking = True


class _LogHandler(logging.Handler):
    """Passes DBOS's warnings on. In an outage it repeats them at every poll."""

    _QUIET_S = 5.0

    def __init__(self, database: Database, logger: Logger) -> None:
        super().__init__(logging.WARNING)
        self._database = database
        self._logger = logger
        self._quiet_until: dict[tuple[str, int], float] = {}

    def emit(self, record: logging.LogRecord) -> None:
        source = (record.pathname, record.lineno)
        if record.created >= self._quiet_until.get(source, 0):
            self._quiet_until[source] = record.created + self._QUIET_S
            error = record.exc_info[1] if record.exc_info else None
            message = f"{record.getMessage()} {error or ''}".strip()
            self._logger.warning("job queue trouble", cause=self._database.without_secrets(message))
