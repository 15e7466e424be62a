"""The blocking client."""

from typing import Literal, Self, Unpack, overload

import grpc

from pickwave._options import OptionKeywords
from pickwave._rpc.channel import channel_options, check_address
from pickwave._rpc.local_server import local_address
from pickwave._rpc.requests import solve_request, validate_request
from pickwave._rpc.status import typed_error
from pickwave._stream import SolveStream
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import ValidateResponse
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution


class Client:
    """A connection to a Pickwave server, which threads may share.

    Args:
        server: HOST:PORT. None starts a server inside this process, once for all clients.
    """

    def __init__(self, server: str | None = None) -> None:
        check_address(server)
        self._address = server or local_address()
        self._channel = grpc.insecure_channel(self._address, channel_options(self._address))
        self._stub = PlannerServiceStub(self._channel)

    def solve(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Solution:
        """Plan a wave. The solution always has a plan; its `termination` says why the solve ended.

        Args:
            problem: The wave and the site.
            options: Options as a message. Keywords override its fields.
            timeout: Seconds after which the call fails. To get a plan in time, set `time_limit`.
            **keywords: The fields of `SolveOptions`, such as `goal="fastest", time_limit=10`.

        Raises:
            InvalidInputError: The problem or an option is faulty.
            InfeasibleError: No plan obeys the rules.
            NoPlanError: The solve ended before it found a plan.
            PickwaveError: The call failed. Its other subclasses say how.
        """
        with self.stream(problem, options=options, timeout=timeout, **keywords) as stream:
            return stream.result()

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: Literal[False] = False,
        options: SolveOptions | None = None,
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
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> SolveStream[Progress | Plan]: ...

    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> SolveStream[Progress | Plan]:
        """Start a solve that can be watched and stopped. The arguments are those of `solve`.

        The stream yields `Progress`, and with `include_improved_plans` also each better `Plan`.
        """
        request = solve_request(
            problem, options, keywords, include_improved_plans=include_improved_plans
        )
        return SolveStream(self._stub, self._address, request, timeout)

    def validate(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> ValidateResponse:
        """Check a problem and options without solving. Faults are returned, not raised."""
        request = validate_request(solve_request(problem, options, keywords))
        try:
            return self._stub.Validate(request, timeout=timeout)
        except grpc.RpcError as failure:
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
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> Solution:
    """Plan a wave, on this machine unless `server` is given. See `Client.solve`."""
    with Client(server) as client:
        return client.solve(problem, options=options, timeout=timeout, **keywords)


def validate(
    problem: Problem,
    *,
    server: str | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> ValidateResponse:
    """Check a problem, on this machine unless `server` is given. See `Client.validate`."""
    with Client(server) as client:
        return client.validate(problem, options=options, timeout=timeout, **keywords)
