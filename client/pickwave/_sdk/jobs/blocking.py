"""Jobs, for blocking code."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar, Unpack

import grpc

from pickwave._errors import InvalidInputError, NotFoundError
from pickwave._sdk.jobs import messages
from pickwave._sdk.jobs.messages import StateName, checked_id, is_finished
from pickwave._sdk.jobs.retries import ReconnectingClient, RetryPolicy, closed_error
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave._sdk.rpc.status import omits_violations
from pickwave.v1 import job_service_pb2 as rpc
from pickwave.v1.job_pb2 import Job, JobEvent
from pickwave.v1.job_service_pb2_grpc import JobServiceStub
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution

Response = TypeVar("Response")


class Jobs(ReconnectingClient):
    """The durable jobs of a server, as `Client.jobs`. Every call reconnects by itself.

    `timeout` is in seconds, for a whole call with its retries. Passing it never ends a job.
    """

    def __init__(self, channel: grpc.Channel, server: str | None) -> None:
        super().__init__(server)
        self._stub = JobServiceStub(channel)
        self._planner = PlannerServiceStub(channel)

    def submit(
        self,
        problem: Problem,
        *,
        job_id: str | None = None,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Job:
        """Store a problem to be solved. The other arguments are those of `Client.solve`.

        Args:
            job_id: Your name for the job. The same submit again gives the same job.

        Raises:
            InvalidInputError: The problem, an option or the id is faulty.
            AlreadyExistsError: The id belongs to a job with another problem or other options.
            ServerBusyError: The queue is full.
        """
        request = messages.submit_request(problem, job_id, options, initial_plan, keywords)
        return self._call(self._submit, request, self._retry_policy(timeout)).job

    def get(self, job_id: str, *, include_plan: bool = True, timeout: float | None = None) -> Job:
        """The job as it stands. Its `solution` is the best so far. Raises NotFoundError."""
        request = messages.get_request(job_id, include_plan)
        return self._call(self._stub.GetJob, request, self._retry_policy(timeout)).job

    def watch(
        self, job_id: str, *, resume_token: str = "", timeout: float | None = None
    ) -> Generator[JobEvent, None, None]:
        """Each event of the job once, until it finishes. Leaving early does not end the job.

        Args:
            resume_token: An event's token, to begin after that event instead of at the first.
        """
        retries = self._retry_policy(timeout)
        request = rpc.WatchJobRequest(job_id=checked_id(job_id), resume_token=resume_token)
        is_over = False
        while not is_over:
            # A queued job may be silent for hours, so only this tells that the server is there.
            self._call(self._stub.GetJob, messages.get_request(job_id, False), retries)
            call = self._stub.WatchJob(request, timeout=retries.timeout())
            try:
                for response in call:
                    request.resume_token = response.event.resume_token
                    retries.reset_backoff()
                    is_over = is_finished(response.event)
                    yield response.event
            except grpc.RpcError as failure:
                if not is_over:
                    time.sleep(retries.pause_after(failure, retry_if_busy=True))
            finally:
                call.cancel()

    def wait(self, job_id: str, *, timeout: float | None = None) -> Job:
        """The job once it has finished, in whatever way."""
        # The first call returns at once, and so tells that the server is there.
        retries, request = self._retry_policy(timeout), messages.wait_request(job_id, 0)
        stub = self._stub
        while not is_finished(self._call(stub.WaitJob, request, retries, retry_if_busy=True).job):
            request = messages.wait_request(job_id, messages.LONGEST_WAIT_S)
        return self._call(stub.GetJob, messages.get_request(job_id, True), retries).job

    def result(self, job_id: str, *, timeout: float | None = None) -> Solution:
        """Wait for the job's solution, which has a plan. It raises as `Client.solve` does."""
        return messages.solution_of(self.wait(job_id, timeout=timeout))

    def list(
        self,
        *,
        states: StateName | Iterable[StateName] = (),
        page_size: int = 0,
        timeout: float | None = None,
    ) -> Iterator[Job]:
        """Your jobs, newest first, without plans. Pages are fetched as they are needed."""
        retries, request = self._retry_policy(timeout), messages.list_request(states, page_size)
        while True:
            page = self._call(self._stub.ListJobs, request, retries)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def cancel(self, job_id: str, *, timeout: float | None = None) -> Job:
        """Ask the job to end now with its best plan, which `wait` and `result` then give."""
        request = rpc.CancelJobRequest(job_id=checked_id(job_id))
        return self._call(self._stub.CancelJob, request, self._retry_policy(timeout)).job

    def delete(self, job_id: str, *, force: bool = False, timeout: float | None = None) -> None:
        """Remove a finished job and its plan. With `force`, also one that has not finished."""
        retries = self._retry_policy(timeout)
        request = rpc.DeleteJobRequest(job_id=checked_id(job_id), force=force)
        try:
            self._call(self._stub.DeleteJob, request, retries)
        except NotFoundError:
            # After a retry, the attempt whose response was lost may have deleted the job.
            if not retries.has_retried:
                raise

    def _submit(
        self, request: rpc.SubmitJobRequest, timeout: float | None
    ) -> rpc.SubmitJobResponse:
        try:
            return self._stub.SubmitJob(request, timeout=timeout)
        except grpc.RpcError as failure:
            if omits_violations(failure):
                with suppress(grpc.RpcError):
                    report = self._planner.Validate(messages.validate_request(request), timeout)
                    if report.violations:
                        raise InvalidInputError(report.violations) from None
            raise

    def _call(
        self,
        method: Callable[..., Response],
        request: Any,
        retries: RetryPolicy,
        *,
        retry_if_busy: bool = False,
    ) -> Response:
        while True:
            try:
                response = method(request, timeout=retries.timeout())
            except grpc.RpcError as failure:
                time.sleep(retries.pause_after(failure, retry_if_busy=retry_if_busy))
            except InvalidInputError:
                raise
            except ValueError:
                raise closed_error() from None
            else:
                retries.note_response()
                return response
