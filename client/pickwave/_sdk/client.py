"""The blocking client."""

from typing import Literal, Self, Unpack, overload

import grpc

from pickwave._credentials import Credentials
from pickwave._errors import InvalidInputError
from pickwave._sdk.jobs.blocking import Jobs
from pickwave._sdk.rpc.call_state import SolveState
from pickwave._sdk.rpc.channel import find_endpoint
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave._sdk.rpc.requests import evaluate_request, solve_request, validate_request
from pickwave._sdk.rpc.status import omits_violations, typed_error
from pickwave._sdk.rpc.stream import SolveStream
from pickwave._sdk.studies.methods import StudyMethods
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import EvaluateResponse, ValidateResponse
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution


class Client(StudyMethods):
    """A connection to a Pickwave server, which threads may share.

    Args:
        server: HOST:PORT. None starts a server inside this process, once for all clients.
        credentials: A token and TLS files for `server`. None takes them from the environment.
    """

    def __init__(
        self, server: str | None = None, *, credentials: Credentials | None = None
    ) -> None:
        endpoint = find_endpoint(server, credentials)
        self._address = endpoint.address
        self._channel = endpoint.channel()
        self._stub = PlannerServiceStub(self._channel)
        self.jobs = Jobs(self._channel, server)

    def solve(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Solution:
        """Plan a wave. The solution always has a plan; its `termination` says why the solve ended.

        Args:
            problem: The wave and the site.
            options: Options as a message. Keywords override its fields.
            initial_plan: A plan to start from. The solution is no worse under the goal.
            timeout: Seconds after which the call fails. To get a plan in time, set `time_limit`.
            **keywords: The fields of `SolveOptions`, such as `goal="fastest", time_limit=10`.

        Raises:
            InvalidInputError: The problem, an option or the initial plan is faulty.
            InfeasibleError: No plan obeys the rules.
            NoPlanError: The solve ended before it found a plan.
            PickwaveError: The call failed. Its other subclasses say how.
        """
        with self.stream(
            problem, options=options, initial_plan=initial_plan, timeout=timeout, **keywords
        ) as stream:
            return stream.result()

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: Literal[False] = False,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> SolveStream[Progress]: ...

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> SolveStream[Progress | Plan]: ...

    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool = False,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> SolveStream[Progress | Plan]:
        """Start a solve that can be watched and stopped. The arguments are those of `solve`.

        The stream yields `Progress`, and with `include_improved_plans` also each better `Plan`.
        """
        request = solve_request(
            problem,
            options,
            keywords,
            include_improved_plans=include_improved_plans,
            initial_plan=initial_plan,
        )
        return SolveStream(self._stub, self._address, SolveState(request), timeout)

    def validate(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> ValidateResponse:
        """Check a problem and options without solving. Faults are returned, not raised."""
        request = validate_request(
            solve_request(problem, options, keywords, initial_plan=initial_plan)
        )
        try:
            return self._stub.Validate(request, timeout=timeout)
        except grpc.RpcError as failure:
            raise typed_error(failure, self._address) from None

    def evaluate(
        self,
        problem: Problem,
        plan: Plan,
        *,
        reschedule: bool = False,
        skip_invalid_orders: bool = False,
        timeout: float | None = None,
    ) -> EvaluateResponse:
        """Check and score any plan. The rules that it breaks are returned, not raised.

        Args:
            problem: The wave and the site.
            plan: At least each batch's orders and pickers, and each trip's truck and batches.
                Stops and times that it leaves out are filled in.
            reschedule: Keep the order of the work, but work out times and distances again.
            skip_invalid_orders: Expect faulty orders to be left out. A plan that lists skipped
                orders implies it.
            timeout: Seconds after which the call fails.

        Raises:
            InvalidInputError: The problem is faulty.
        """
        request = evaluate_request(problem, plan, reschedule, skip_invalid_orders)
        try:
            return self._stub.Evaluate(request, timeout=timeout)
        except grpc.RpcError as failure:
            if omits_violations(failure):
                skip = request.skip_invalid_orders
                report = self.validate(problem, skip_invalid_orders=skip, timeout=timeout)
                raise InvalidInputError(report.violations) from None
            raise typed_error(failure, self._address) from None

    def close(self) -> None:
        """Disconnect, cancelling this client's running solves."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def solve(
    problem: Problem,
    *,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    initial_plan: Plan | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> Solution:
    """Plan a wave, on this machine unless `server` is given. See `Client.solve`."""
    with Client(server, credentials=credentials) as client:
        return client.solve(
            problem, options=options, initial_plan=initial_plan, timeout=timeout, **keywords
        )


def validate(
    problem: Problem,
    *,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    initial_plan: Plan | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> ValidateResponse:
    """Check a problem, on this machine unless `server` is given. See `Client.validate`."""
    with Client(server, credentials=credentials) as client:
        return client.validate(
            problem, options=options, initial_plan=initial_plan, timeout=timeout, **keywords
        )


def evaluate(
    problem: Problem,
    plan: Plan,
    *,
    server: str | None = None,
    credentials: Credentials | None = None,
    reschedule: bool = False,
    skip_invalid_orders: bool = False,
    timeout: float | None = None,
) -> EvaluateResponse:
    """Score a plan, on this machine unless `server` is given. See `Client.evaluate`."""
    with Client(server, credentials=credentials) as client:
        return client.evaluate(
            problem,
            plan,
            reschedule=reschedule,
            skip_invalid_orders=skip_invalid_orders,
            timeout=timeout,
        )
