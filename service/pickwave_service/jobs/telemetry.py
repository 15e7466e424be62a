"""Logs and counts what happens to jobs."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

from pickwave.v1.job_pb2 import JOB_STATE_QUEUED, Job, JobState
from pickwave_service.jobs.store.claims import Claim
from pickwave_service.jobs.store.transitions import UNFINISHED, Row
from pickwave_service.runtime.telemetry.logs import Logger

_QUEUE_BUCKETS_S = (0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600)


class JobTelemetry:
    def __init__(self, logger: Logger, registry: CollectorRegistry) -> None:
        self.logger = logger
        self.watchers = Gauge(
            "pickwave_job_watchers", "Open WatchJob and WaitJob calls.", registry=registry
        )
        self._unfinished = Gauge(
            "pickwave_jobs", "Unfinished jobs in the whole store.", ["state"], registry=registry
        )
        self._submitted = Counter(
            "pickwave_jobs_submitted", "Jobs that this process accepted.", registry=registry
        )
        self._finished = Counter(
            "pickwave_jobs_finished", "Jobs that this process ended.", ["state"], registry=registry
        )
        self._resumed = Counter(
            "pickwave_jobs_resumed", "Attempts after a job's first.", registry=registry
        )
        self._queue_time = Histogram(
            "pickwave_job_queue_seconds",
            "From a job's acceptance to its first attempt.",
            buckets=_QUEUE_BUCKETS_S,
            registry=registry,
        )
        # A series that first appears at 1 shows no increase, so an alert would miss that event.
        for state in JobState.values()[1:]:
            (self._unfinished if state in UNFINISHED else self._finished).labels(_label(state))

    def submitted(self, job: Job, order_count: int) -> None:
        self._submitted.inc()
        self.logger.info("job submitted", job_id=job.id, job_uid=job.uid, orders=order_count)

    def started(self, claim: Claim, age_s: float) -> Logger:
        """Returns the attempt's own logger."""
        if claim.attempt == 1:
            self._queue_time.observe(max(age_s, 0))
        else:
            self._resumed.inc()
        logger = self.logger.bind(
            job_id=claim.job_id, job_uid=claim.uid, caller=claim.owner, attempt=claim.attempt
        )
        logger.info("job started", from_stored_plan=claim.best is not None)
        return logger

    def attempt_ended(self, job: Row) -> None:
        """An attempt has ended, and perhaps the job with it."""
        logger = self.logger.bind(job_id=job.job_id, job_uid=job.uid, caller=job.owner)
        if job.state == JOB_STATE_QUEUED:
            logger.info("job queued again", crashes=job.crashes)
        else:
            self.count_finished(job.state)
            logger.info("job finished", state=JobState.Name(job.state))

    def count_finished(self, state: int) -> None:
        self._finished.labels(_label(state)).inc()

    def set_unfinished(self, counts: dict[int, int]) -> None:
        for state, count in counts.items():
            self._unfinished.labels(_label(state)).set(count)


def _label(state: int) -> str:
    return JobState.Name(JobState.ValueType(state)).removeprefix("JOB_STATE_").lower()
