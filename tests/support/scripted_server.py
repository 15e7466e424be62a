"""A real gRPC server on loopback that plays a script, for answers a solver seldom gives."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
from google.rpc import code_pb2, error_details_pb2, status_pb2
from grpc_status import rpc_status

from pickwave import Plan, Progress, Solution, Termination, ValidateResponse
from pickwave.v1 import planner_service_pb2 as messages
from pickwave.v1 import planner_service_pb2_grpc as rpc

PATIENCE_S = 20
SOLVE_ID = "solve-1"


class ScriptedPlanner(rpc.PlannerServiceServicer):
    """`script(planner, context)` yields the Progress, Plan and Solution messages of a solve."""

    def __init__(self, script):
        self.script = script
        self.requests = []
        self.violations = []
        self.started = threading.Event()
        self.stopped = threading.Event()
        self.ended = threading.Event()

    def Solve(self, request, context):  # noqa: N802
        self.requests.append(request)
        context.add_callback(self.ended.set)
        self.started.set()
        for event in self.script(self, context):
            field = {Progress: "progress", Plan: "improved_plan", Solution: "solution"}
            fields = {field[type(event)]: event} if event is not None else {}
            yield messages.SolveResponse(solve_id=SOLVE_ID, **fields)

    def StopSolve(self, request, context):  # noqa: N802
        if request.solve_id != SOLVE_ID:
            context.abort(grpc.StatusCode.NOT_FOUND, "no such solve")
        self.stopped.set()
        return messages.StopSolveResponse()

    def Validate(self, request, context):  # noqa: N802
        return ValidateResponse(violations=self.violations)


@contextmanager
def scripted_server(script):
    planner = ScriptedPlanner(script)
    server = grpc.server(ThreadPoolExecutor(4))
    rpc.add_PlannerServiceServicer_to_server(planner, server)
    planner.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    try:
        yield planner
    finally:
        server.stop(0).wait()


def solution(reason, *, with_plan=True, detail=""):
    termination = Termination(reason=f"TERMINATION_REASON_{reason}", detail=detail)
    return Solution(plan=Plan() if with_plan else None, termination=termination)


def playing(*events):
    return lambda planner, context: iter(events)


def failing(code, text="as scripted"):
    return lambda planner, context: context.abort(code, text)


def refusing(violations, *, sent):
    """Refuse with the first `sent` violations, and give all of them to Validate."""

    def script(planner, context):
        planner.violations = violations
        request = error_details_pb2.BadRequest()
        for v in violations[:sent]:
            request.field_violations.add(field=v.field, description=v.description, reason=v.reason)
        status = status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message="bad input")
        status.details.add().Pack(request)
        count = {"violation_count": str(len(violations))}
        status.details.add().Pack(error_details_pb2.ErrorInfo(metadata=count))
        context.abort_with_status(rpc_status.to_status(status))

    return script


def until_stopped(planner, context):
    yield Progress(phase="PHASE_GOAL", iteration=1)
    while context.is_active():
        if planner.stopped.wait(0.01):
            yield solution("CANCELLED")
            return


def deaf_to_stop(planner, context):
    yield Progress(phase="PHASE_GOAL", iteration=1)
    planner.ended.wait(PATIENCE_S * 2)
