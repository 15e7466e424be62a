"""The RPCs of JobService."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from google.protobuf.message import Message

from pickwave.v1 import job_service_pb2 as rpc
from pickwave.v1.job_pb2 import JOB_STATE_CANCELLED, Job
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.jobs.manager import Jobs
from pickwave_service.jobs.store.catalog import IdTakenError, JobName, JobPosition, QueueFullError
from pickwave_service.jobs.store.database import StoreError
from pickwave_service.jobs.store.transitions import UNFINISHED
from pickwave_service.jobs.watchers import JobFeed, TooManyWatchersError
from pickwave_service.runtime.refusals import (
    RefusedError,
    invalid_request,
    shutting_down,
)
from pickwave_service.runtime.requests.solve import check_solve
from pickwave_service.runtime.telemetry.call_context import current_call
from pickwave_service.server.handlers import job_fields, job_refusals
from pickwave_service.server.handlers.rpc import Caller, Handler, Request, Service, parse

# How soon a watcher that has gone gives up its thread.
_WAKE_S = 0.25


class JobHandlers:
    def __init__(self, jobs: Jobs, max_queued: int) -> None:
        self._jobs = jobs
        self._catalog = jobs.catalog
        self._watchers = jobs.watchers
        self._telemetry = jobs.telemetry
        self._max_queued = max_queued

    def service(self) -> Service:
        return Service(
            rpc.DESCRIPTOR.services_by_name["JobService"],
            {
                "SubmitJob": self._unary(rpc.SubmitJobRequest, self.submit),
                "GetJob": self._unary(rpc.GetJobRequest, self.get),
                "WatchJob": self._streaming(rpc.WatchJobRequest, self.watch),
                "WaitJob": self._unary(rpc.WaitJobRequest, self.wait),
                "ListJobs": self._unary(rpc.ListJobsRequest, self.list),
                "CancelJob": self._unary(rpc.CancelJobRequest, self.cancel),
                "DeleteJob": self._unary(rpc.DeleteJobRequest, self.delete),
            },
            self._jobs.is_healthy,
        )

    def submit(self, request: rpc.SubmitJobRequest, _: Caller) -> rpc.SubmitJobResponse:
        name, solve = _name(request.job_id or uuid.uuid4().hex), _solve_request(request)
        # A repeat is answered even when the queue is full. If two race, the loser looks again.
        while (job := self._repeated(name, solve) or self._add(name, solve)) is None:
            pass
        return rpc.SubmitJobResponse(job=job)

    def get(self, request: rpc.GetJobRequest, _: Caller) -> rpc.GetJobResponse:
        job = self._job(_name(request.job_id), with_plan=job_fields.wants_plan(request.view))
        return rpc.GetJobResponse(job=job)

    def watch(self, request: rpc.WatchJobRequest, caller: Caller) -> Iterator[Message]:
        name = _name(request.job_id)
        position = self._position(name)
        seen, uid = job_fields.read_resume_token(request.resume_token) or (0, position.uid)
        if uid != position.uid:
            raise job_refusals.unknown_job(name.job_id)
        # A finished job's stream always ends with its last event.
        seen = min(seen, position.last_event - position.is_finished)
        with self._watchers.follow(position) as feed:
            while caller.is_active():
                if self._wait_for_event(feed, name, seen, _WAKE_S).last_event <= seen:
                    continue
                events = feed.events_after(seen)
                if not events:
                    raise job_refusals.unknown_job(name.job_id)
                for seen, event in events:
                    response = rpc.WatchJobResponse(event=event)
                    response.event.resume_token = job_fields.resume_token(uid, seen)
                    yield response
                    if event.state not in UNFINISHED:
                        return

    def wait(self, request: rpc.WaitJobRequest, caller: Caller) -> rpc.WaitJobResponse:
        name, with_plan = _name(request.job_id), job_fields.wants_plan(request.view)
        ends_at, position = time.monotonic() + job_fields.wait_s(request), self._position(name)
        if not position.is_finished:
            with self._watchers.follow(position) as feed:
                while not position.is_finished and caller.is_active():
                    if (left_s := ends_at - time.monotonic()) <= 0:
                        break
                    position = self._wait_for_event(
                        feed, name, position.last_event, min(left_s, _WAKE_S)
                    )
        return rpc.WaitJobResponse(job=self._job(name, with_plan=with_plan))

    def list(self, request: rpc.ListJobsRequest, _: Caller) -> rpc.ListJobsResponse:
        size, before = job_fields.page_size(request.page_size), request.page_token
        states = job_fields.states(request.states)
        jobs = self._catalog.page(
            current_call().caller, states, job_fields.read_page_token(before), size + 1
        )
        token = job_fields.page_token(jobs[size - 1]) if len(jobs) > size else ""
        return rpc.ListJobsResponse(jobs=jobs[:size], next_page_token=token)

    def cancel(self, request: rpc.CancelJobRequest, _: Caller) -> rpc.CancelJobResponse:
        name = _name(request.job_id)
        if self._catalog.cancel(name):
            self._telemetry.count_finished(JOB_STATE_CANCELLED)
            self._watchers.wake()
        job = self._job(name, with_plan=False)
        self._telemetry.logger.info("job cancel requested", job_id=job.id, job_uid=job.uid)
        return rpc.CancelJobResponse(job=job)

    def delete(self, request: rpc.DeleteJobRequest, _: Caller) -> rpc.DeleteJobResponse:
        position = self._position(_name(request.job_id))
        if not (position.is_finished or request.force):
            raise job_refusals.not_finished(request.job_id)
        self._catalog.delete(position.uid)
        self._telemetry.logger.info("job deleted", job_id=request.job_id, job_uid=position.uid)
        return rpc.DeleteJobResponse()

    def read_whole(self, job_id: str) -> tuple[SolveRequest, Job]:
        """What the caller submitted, and the job with its plan. No RPC gives the former."""
        name = _name(job_id)
        with self._as_refusals():
            request = self._catalog.request_of(name)
            if request is None:
                raise job_refusals.unknown_job(job_id)
            return request, self._job(name, with_plan=True)

    def _repeated(self, name: JobName, request: SolveRequest) -> Job | None:
        stored = self._catalog.request_of(name)
        if stored is None:
            return None
        if _canonical(stored) != _canonical(request):
            raise job_refusals.id_taken(name.job_id)
        return self._catalog.get(name, with_plan=False)

    def _add(self, name: JobName, request: SolveRequest) -> Job | None:
        verdict = check_solve(request, time.time_ns()).verdict
        if verdict.violations:
            raise RefusedError(invalid_request(verdict.violations))
        try:
            job = self._catalog.add(name, request, self._max_queued)
        except IdTakenError:
            return None
        except QueueFullError:
            raise job_refusals.queue_full(self._max_queued) from None
        self._telemetry.submitted(job, len(request.problem.orders))
        return job

    def _job(self, name: JobName, *, with_plan: bool) -> Job:
        if (job := self._catalog.get(name, with_plan=with_plan)) is None:
            raise job_refusals.unknown_job(name.job_id)
        return job

    def _position(self, name: JobName) -> JobPosition:
        if (position := self._catalog.position(name)) is None:
            raise job_refusals.unknown_job(name.job_id)
        return position

    def _wait_for_event(
        self, feed: JobFeed, name: JobName, seen: int, timeout_s: float
    ) -> JobPosition:
        is_closed = self._watchers.is_closed
        if (position := feed.wait_past(seen, 0 if is_closed else timeout_s)) is None:
            raise job_refusals.unknown_job(name.job_id)
        if is_closed and position.last_event <= seen:
            raise RefusedError(shutting_down())
        return position

    def _unary(self, kind: type[Request], method: Callable[[Request, Caller], Message]) -> Handler:
        def handle(payload: bytes, caller: Caller) -> bytes:
            with self._as_refusals():
                return method(parse(kind, payload), caller).SerializeToString()

        return handle

    def _streaming(
        self, kind: type[Request], method: Callable[[Request, Caller], Iterator[Message]]
    ) -> Handler:
        def handle(payload: bytes, caller: Caller) -> Iterator[bytes]:
            with self._as_refusals():
                for response in method(parse(kind, payload), caller):
                    yield response.SerializeToString()

        return handle

    @contextmanager
    def _as_refusals(self) -> Iterator[None]:
        try:
            yield
        except TooManyWatchersError:
            raise job_refusals.too_many_watchers(self._watchers.max_watchers) from None
        except StoreError as error:
            self._telemetry.logger.warning("job store failed a call", cause=str(error))
            raise job_refusals.store_unavailable() from None


def _name(job_id: str) -> JobName:
    return JobName(current_call().caller, job_fields.job_id(job_id))


def _solve_request(request: rpc.SubmitJobRequest) -> SolveRequest:
    return SolveRequest(
        problem=request.problem if request.HasField("problem") else None,
        options=request.options,
        initial_plan=request.initial_plan if request.HasField("initial_plan") else None,
    )


def _canonical(request: SolveRequest) -> bytes:
    """Comparable only within one process, so it is never stored."""
    return request.SerializeToString(deterministic=True)
