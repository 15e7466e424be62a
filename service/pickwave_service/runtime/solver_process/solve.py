"""Runs one task, from the request's bytes to the frame that ends it."""

from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.validation.violation import Verdict
from pickwave_service.engine.lp.program import SolverUnavailableError, require_solver
from pickwave_service.engine.portfolio.replan import solve_for
from pickwave_service.runtime import refusals
from pickwave_service.runtime.codec.encode_solution import SolutionEncoder
from pickwave_service.runtime.frames import Frame, Kind, Task
from pickwave_service.runtime.requests.solve import check_solve
from pickwave_service.runtime.solver_process.baseline import BackgroundBaseline
from pickwave_service.runtime.solver_process.connection import Connection, Interruption
from pickwave_service.runtime.solver_process.reporter import Reporter


def run_solve(connection: Connection, task: Task, interruption: Interruption) -> None:
    request = SolveRequest.FromString(task.request)
    verdict, options, initial = check_solve(request, task.received_ns)
    if refuse_if_invalid(connection, verdict, options):
        return
    solve = solve_for(verdict.problem, options, task.started_at, initial)
    ends_at = task.started_at + options.time_limit_s
    reporter = Reporter(
        connection,
        solve,
        SolutionEncoder(verdict),
        BackgroundBaseline(solve.baseline, ends_at),
        ends_at=ends_at,
        include_plans=request.include_improved_plans,
    )
    interruption.forward_to(solve.stop)
    reporter.start()
    solution = solve.run()
    interruption.forward_to(None)
    reporter.finish(None if interruption.is_abandoned else solution)


def refuse_if_invalid(connection: Connection, verdict: Verdict, options: Options) -> bool:
    """Ends a task that cannot run, with the reason."""
    refusal = refusals.invalid_request(verdict.violations) if verdict.violations else None
    if refusal is None and options.method not in (Method.SEARCH, Method.FIRST_COME):
        try:
            require_solver(options.solver)
        except SolverUnavailableError as error:
            refusal = refusals.solver_unavailable(str(error))
    if refusal is not None:
        connection.send(Frame(Kind.REFUSED, refusal.SerializeToString()))
    return refusal is not None
