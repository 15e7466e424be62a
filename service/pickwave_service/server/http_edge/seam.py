"""What a route needs in order to run as an RPC does. The API and the planner's page both use it.

    def page_routes(edge: Edge) -> list[BaseRoute]:
        async def count_orders(call: HttpCall) -> Response:
            upload = await call.body(max_bytes=2**20)
            rows = await call.run(parse, upload)
            request, job = await call.job(call.request.path_params["job_id"])
            return JSONResponse({"rows": len(rows), "orders": len(request.problem.orders)})

        return [edge.route("/page/api/jobs/{job_id}/count", count_orders, method="POST")]

A route made by `Edge.route` needs a token, counts as an open call, is refused in a drain, and is
logged and counted in the metrics. To answer with a `google.rpc.Status`, it raises RefusedError, of
`runtime/refusals.py`, or the client's InvalidInputError. Anything else that it raises is INTERNAL.

A plain Starlette route has none of that, and so suits only static files. Every route of either
kind is behind `guards.py`, and gets those of its headers that the route does not set itself.
"""

import asyncio
import contextvars
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, ParamSpec, TypeVar
from urllib.parse import unquote

from google.rpc import code_pb2
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Message, Receive, Scope, Send

from pickwave._config.settings import ServerSettings
from pickwave._errors import InvalidInputError
from pickwave.v1.job_pb2 import Job
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.runtime import refusals
from pickwave_service.runtime.refusals import RefusedError
from pickwave_service.runtime.telemetry.call_context import CURRENT_CALL, Call, current_call
from pickwave_service.runtime.telemetry.logs import Logger
from pickwave_service.server.access import Access
from pickwave_service.server.admission import Admission, log_call
from pickwave_service.server.handlers.rpc import Handler, Service
from pickwave_service.server.http_edge import bodies, statuses
from pickwave_service.server.http_edge.hang_up import HttpCaller
from pickwave_service.server.http_edge.tls import certificate_name

if TYPE_CHECKING:
    from pickwave_service.server.handlers.jobs import JobHandlers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Answer = Callable[["HttpCall"], Awaitable[Response]]


@dataclass(frozen=True)
class Edge:
    settings: ServerSettings
    access: Access
    admission: Admission
    logger: Logger
    threads: Executor
    services: Sequence[Service]
    jobs: "JobHandlers | None"
    names: list[str] = field(default_factory=list)
    """Of all routes so far."""

    def route(self, path: str, answer: Answer, *, method: str = "GET", name: str = "") -> Route:
        """`name` is its `method` in logs and metrics. By default it is "METHOD path"."""
        self.names.append(name or f"{method} {path}")
        return Route(path, Admitted(self, self.names[-1], answer), methods=[method])

    def handler(self, rpc: str) -> Handler:
        """By its name in the schema, such as "GetJob"."""
        handlers: Mapping[str, Handler]
        for _, handlers, _ in self.services:
            if rpc in handlers:
                return handlers[rpc]
        raise statuses.no_job_store()


class HttpCall:
    """One admitted call. Read its body with `body`, never through `request`."""

    def __init__(self, edge: Edge, name: str, request: Request) -> None:
        self.edge = edge
        self._name = name
        self.request = request
        self.caller = HttpCaller(request.receive)

    async def body(self, max_bytes: int | None = None) -> bytes:
        """The whole body, unpacked. Call it once, before `run`.

        It is refused if it is too slow, or larger than `max_bytes` or `--max-message-mb`.
        """
        headers = self.request.headers
        limit = bodies.SizeLimit(max_bytes, self.edge.settings.max_message_mb)
        is_packed = bodies.is_packed(headers)
        body = await bodies.receive_body(headers, self.request.receive, limit)
        self.caller.watch()
        return await self.run(bodies.unpack, body, limit) if is_packed else body

    async def run(
        self,
        work: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **named: Arguments.kwargs,
    ) -> Result:
        """Runs blocking work in a thread, where `current_call()` and the log know the caller."""
        task = partial(contextvars.copy_context().run, partial(work, *arguments, **named))
        return await asyncio.get_running_loop().run_in_executor(self.edge.threads, task)

    async def job(self, job_id: str) -> tuple[SolveRequest, Job]:
        """The caller's own job, as it was submitted and with its best plan. Else NOT_FOUND."""
        if self.edge.jobs is None:
            raise statuses.no_job_store()
        return await self.run(self.edge.jobs.read_whole, job_id)

    def refusal_for(self, error: Exception) -> RefusedError:
        """Call it while `error` is handled. The text of a bug goes to the log, not the caller."""
        if isinstance(error, RefusedError):
            return error
        if isinstance(error, InvalidInputError):
            return RefusedError(refusals.invalid_request(error.violations))
        self.edge.logger.exception("call failed", method=self._name)
        return RefusedError(refusals.internal_error(current_call().request_id))


class Admitted:
    """An ASGI application: admits a call, has it answered, and logs it."""

    def __init__(self, edge: Edge, name: str, answer: Answer) -> None:
        self._edge = edge
        self._name = name
        self._answer = answer

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Routes match the path as it was sent, so that an id may hold an escaped slash.
        scope["path_params"] = {
            name: unquote(value) if isinstance(value, str) else value
            for name, value in scope.get("path_params", {}).items()
        }
        call = HttpCall(self._edge, self._name, Request(scope, receive))
        started_at, code, has_begun = time.monotonic(), code_pb2.CANCELLED, False

        async def send_noting(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        CURRENT_CALL.set(Call(scope["state"]["request_id"], ""))
        try:
            self._identify(call.request)
            with self._edge.admission.admit(self._name), closing(call.caller):
                response = await self._answer(call)
                if not call.caller.is_active():
                    raise statuses.hung_up()
                await response(scope, receive, send_noting)
            code = code_pb2.OK
        except Exception as error:
            refusal = call.refusal_for(error)
            code = refusal.status.code
            if not has_begun:
                await statuses.refusal_response(refusal)(scope, receive, send)
        finally:
            peer = _peer(call.request)
            ending = code_pb2.Code.Name(code)
            log_call(
                self._edge.logger, current_call(), self._name, ending, started_at, peer, "http"
            )

    def _identify(self, request: Request) -> None:
        if refused := request.scope["state"].get("refusal"):
            raise refused
        name, refusal = self._edge.admission.screen(
            self._name, request.headers.get("authorization")
        )
        if self._edge.access.is_mutual and not self._edge.access.tokens:
            name = certificate_name(request.scope)
        CURRENT_CALL.set(Call(current_call().request_id, name))
        if refusal is not None:
            raise RefusedError(refusal)


def _peer(request: Request) -> str:
    """As gRPC writes it."""
    host, port = request.client or ("", 0)
    return f"ipv6:%5B{host}%5D:{port}" if ":" in host else f"ipv4:{host}:{port}"
