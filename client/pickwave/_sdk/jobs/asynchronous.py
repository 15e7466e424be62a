"""Jobs, for asyncio."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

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

if TYPE_CHECKING:
    from pickwave.v1.job_service_pb2_grpc import JobServiceAsyncStub

Response = TypeVar("Response")


class AsyncJobs(ReconnectingClient):
    """`Jobs` for asyncio, as `AsyncClient.jobs`. Cancelling a task never ends a job."""

    def __init__(
        self, connect: Callable[[], Awaitable[grpc.aio.Channel]], server: str | None
    ) -> None:
        super().__init__(server)
        self._connect = connect
        self._stub: JobServiceAsyncStub | None = None

    async def submit(
        self,
        problem: Problem,
        *,
        job_id: str | None = None,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Job:
        """Store a problem to be solved. See `Jobs.submit`."""
        request = messages.submit_request(problem, job_id, options, initial_plan, keywords)
        _, retries = await self._begin(timeout)
        return (await _call(self._submit, request, retries)).job

    async def get(
        self, job_id: str, *, include_plan: bool = True, timeout: float | None = None
    ) -> Job:
        """The job as it stands. See `Jobs.get`."""
        stub, retries = await self._begin(timeout)
        return (await _call(stub.GetJob, messages.get_request(job_id, include_plan), retries)).job

    async def watch(
        self, job_id: str, *, resume_token: str = "", timeout: float | None = None
    ) -> AsyncGenerator[JobEvent, None]:
        """Each event of the job once, until it finishes. See `Jobs.watch`."""
        stub, retries = await self._begin(timeout)
        request = rpc.WatchJobRequest(job_id=checked_id(job_id), resume_token=resume_token)
        is_over = False
        while not is_over:
            await _call(stub.GetJob, messages.get_request(job_id, False), retries)
            call = stub.WatchJob(request, timeout=retries.timeout())
            try:
                while response := await _read(call):
                    request.resume_token = response.event.resume_token
                    retries.reset_backoff()
                    is_over = is_finished(response.event)
                    yield response.event
            except grpc.RpcError as failure:
                if not is_over:
                    await asyncio.sleep(retries.pause_after(failure, retry_if_busy=True))
            finally:
                call.cancel()

    async def wait(self, job_id: str, *, timeout: float | None = None) -> Job:
        """The job once it has finished, in whatever way."""
        stub, retries = await self._begin(timeout)
        request = messages.wait_request(job_id, 0)
        while not is_finished(
            (await _call(stub.WaitJob, request, retries, retry_if_busy=True)).job
        ):
            request = messages.wait_request(job_id, messages.LONGEST_WAIT_S)
        return (await _call(stub.GetJob, messages.get_request(job_id, True), retries)).job

    async def result(self, job_id: str, *, timeout: float | None = None) -> Solution:
        """Wait for the job's solution, which has a plan. It raises as `Client.solve` does."""
        return messages.solution_of(await self.wait(job_id, timeout=timeout))

    async def list(
        self,
        *,
        states: StateName | Iterable[StateName] = (),
        page_size: int = 0,
        timeout: float | None = None,
    ) -> AsyncIterator[Job]:
        """Your jobs, newest first, without plans. Pages are fetched as they are needed."""
        stub, retries = await self._begin(timeout)
        request = messages.list_request(states, page_size)
        while True:
            page = await _call(stub.ListJobs, request, retries)
            for job in page.jobs:
                yield job
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def cancel(self, job_id: str, *, timeout: float | None = None) -> Job:
        """Ask the job to end now with its best plan, which `wait` and `result` then give."""
        stub, retries = await self._begin(timeout)
        request = rpc.CancelJobRequest(job_id=checked_id(job_id))
        return (await _call(stub.CancelJob, request, retries)).job

    async def delete(
        self, job_id: str, *, force: bool = False, timeout: float | None = None
    ) -> None:
        """Remove a finished job and its plan. With `force`, also one that has not finished."""
        stub, retries = await self._begin(timeout)
        request = rpc.DeleteJobRequest(job_id=checked_id(job_id), force=force)
        try:
            await _call(stub.DeleteJob, request, retries)
        except NotFoundError:
            # After a retry, the attempt whose response was lost may have deleted the job.
            if not retries.has_retried:
                raise

    async def _begin(self, timeout: float | None) -> tuple["JobServiceAsyncStub", RetryPolicy]:
        retries = self._retry_policy(timeout)
        if self._stub is None:
            self._stub = JobServiceStub(await self._connect())
        return self._stub, retries

    async def _submit(
        self, request: rpc.SubmitJobRequest, timeout: float | None
    ) -> rpc.SubmitJobResponse:
        assert self._stub is not None
        try:
            return await self._stub.SubmitJob(request, timeout=timeout)
        except grpc.RpcError as failure:
            if omits_violations(failure):
                planner = PlannerServiceStub(await self._connect())
                with suppress(grpc.RpcError):
                    check = messages.validate_request(request)
                    if violations := (await planner.Validate(check, timeout=timeout)).violations:
                        raise InvalidInputError(violations) from None
            raise


async def _call(
    method: Callable[..., Awaitable[Response]],
    request: Any,
    retries: RetryPolicy,
    *,
    retry_if_busy: bool = False,
) -> Response:
    while True:
        try:
            with _noticing_a_close():
                response = await method(request, timeout=retries.timeout())
        except grpc.RpcError as failure:
            await asyncio.sleep(retries.pause_after(failure, retry_if_busy=retry_if_busy))
        else:
            retries.note_response()
            return response


async def _read(
    call: "grpc.aio.UnaryStreamCall[rpc.WatchJobRequest, rpc.WatchJobResponse]",
) -> rpc.WatchJobResponse | None:
    with _noticing_a_close():
        response = await call.read()
    return response if isinstance(response, rpc.WatchJobResponse) else None


@contextmanager
def _noticing_a_close() -> Iterator[None]:
    try:
        yield
    except grpc.aio.UsageError:
        raise closed_error() from None
    except asyncio.CancelledError:
        # gRPC also raises this when another task closed the client.
        if (task := asyncio.current_task()) and task.cancelling():
            raise
        raise closed_error() from None
