"""Plans order picking and truck loads across warehouses, with proven bounds.

    solution = pickwave.solve(pickwave.read_problem("wave.json"), time_limit=10)

The public names are those of `__all__`, `pickwave.generator` and the stubs in `pickwave.v1`.
"""

from pickwave._async_client import AsyncClient, evaluate_async, solve_async
from pickwave._async_stream import AsyncSolveStream
from pickwave._client import Client, evaluate, solve, validate
from pickwave._credentials import Credentials
from pickwave._errors import (
    AlreadyExistsError,
    AuthenticationError,
    DeadlineExceededError,
    InfeasibleError,
    InvalidInputError,
    NoPlanError,
    NotFoundError,
    PickwaveError,
    ServerBusyError,
    ServerUnavailableError,
    SolverUnavailableError,
)
from pickwave._files import read_problem, read_solution, write_problem, write_solution
from pickwave._import import draft_site, draft_site_async, import_orders, import_orders_async
from pickwave._importing.result import ImportResult
from pickwave._jobs.asynchronous import AsyncJobs
from pickwave._jobs.blocking import Jobs
from pickwave._stream import SolveStream
from pickwave.v1.job_pb2 import Job, JobError, JobEvent, JobState
from pickwave.v1.objective_pb2 import Objective, Reference, Satisfaction
from pickwave.v1.options_pb2 import CutKind, Goal, Method, SolveOptions, Solver
from pickwave.v1.order_pb2 import Order, OrderLine
from pickwave.v1.picker_pb2 import Capacity, Picker
from pickwave.v1.plan_pb2 import (
    Batch,
    CostBreakdown,
    Metrics,
    Pick,
    PickerMetrics,
    Plan,
    SkippedOrder,
    Stop,
    Tour,
    Trip,
    WarehouseMetrics,
)
from pickwave.v1.planner_service_pb2 import EvaluateResponse, ValidateResponse
from pickwave.v1.problem_pb2 import Batching, Problem, Scoring, TimeMeasure
from pickwave.v1.progress_pb2 import Phase, Progress
from pickwave.v1.solution_pb2 import (
    Baseline,
    Solution,
    SolveStatistics,
    Termination,
    TerminationReason,
)
from pickwave.v1.transport_pb2 import Destination, Truck
from pickwave.v1.violation_pb2 import Violation
from pickwave.v1.warehouse_pb2 import (
    AisleLayout,
    Edge,
    GraphLayout,
    Location,
    MatrixLayout,
    Node,
    Point,
    Warehouse,
)

__all__ = [
    "AisleLayout",
    "AlreadyExistsError",
    "AsyncClient",
    "AsyncJobs",
    "AsyncSolveStream",
    "AuthenticationError",
    "Baseline",
    "Batch",
    "Batching",
    "Capacity",
    "Client",
    "CostBreakdown",
    "Credentials",
    "CutKind",
    "DeadlineExceededError",
    "Destination",
    "Edge",
    "EvaluateResponse",
    "Goal",
    "GraphLayout",
    "ImportResult",
    "InfeasibleError",
    "InvalidInputError",
    "Job",
    "JobError",
    "JobEvent",
    "JobState",
    "Jobs",
    "Location",
    "MatrixLayout",
    "Method",
    "Metrics",
    "NoPlanError",
    "Node",
    "NotFoundError",
    "Objective",
    "Order",
    "OrderLine",
    "Phase",
    "Pick",
    "Picker",
    "PickerMetrics",
    "PickwaveError",
    "Plan",
    "Point",
    "Problem",
    "Progress",
    "Reference",
    "Satisfaction",
    "Scoring",
    "ServerBusyError",
    "ServerUnavailableError",
    "SkippedOrder",
    "Solution",
    "SolveOptions",
    "SolveStatistics",
    "SolveStream",
    "Solver",
    "SolverUnavailableError",
    "Stop",
    "Termination",
    "TerminationReason",
    "TimeMeasure",
    "Tour",
    "Trip",
    "Truck",
    "ValidateResponse",
    "Violation",
    "Warehouse",
    "WarehouseMetrics",
    "draft_site",
    "draft_site_async",
    "evaluate",
    "evaluate_async",
    "import_orders",
    "import_orders_async",
    "read_problem",
    "read_solution",
    "solve",
    "solve_async",
    "validate",
    "write_problem",
    "write_solution",
]
