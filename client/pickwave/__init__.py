"""Plans order picking and truck loads across warehouses, with proven bounds.

    solution = pickwave.solve(pickwave.read_problem("wave.json"), time_limit=10)

The public names are those of `__all__`, `pickwave.generator`, `pickwave.plots` and the stubs in
`pickwave.v1`.
"""

from pickwave._credentials import Credentials
from pickwave._documents.plan_files import read_plan
from pickwave._documents.writing import (
    write_manifests,
    write_manifests_async,
    write_pick_lists,
    write_pick_lists_async,
    write_report,
    write_report_async,
)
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
from pickwave._files.messages import read_problem, read_solution, write_problem, write_solution
from pickwave._files.studies import (
    read_progress,
    read_trade_off,
    read_what_if,
    write_trade_off,
    write_what_if,
)
from pickwave._importing.result import ImportResult
from pickwave._sdk.async_client import AsyncClient, evaluate_async, solve_async
from pickwave._sdk.client import Client, evaluate, solve, validate
from pickwave._sdk.importing import draft_site, draft_site_async, import_orders, import_orders_async
from pickwave._sdk.jobs.asynchronous import AsyncJobs
from pickwave._sdk.jobs.blocking import Jobs
from pickwave._sdk.replanning.finished_work import drop_finished_work
from pickwave._sdk.replanning.fresh_exports import PreparedReplan, prepare_replan
from pickwave._sdk.replanning.problems import next_problem, record_picker_left
from pickwave._sdk.replanning.records import record_tour, record_trip
from pickwave._sdk.rpc.async_stream import AsyncSolveStream
from pickwave._sdk.rpc.stream import SolveStream
from pickwave._sdk.simulation.results import Simulation, SimulationRun, SimulationStep
from pickwave._sdk.simulation.simulate import simulate
from pickwave._sdk.studies.answers import what_if_answers
from pickwave._sdk.studies.async_methods import AsyncTradeOffStream, AsyncWhatIfStream
from pickwave._sdk.studies.methods import TradeOffStream, WhatIfStream
from pickwave._sdk.studies.requests import vary
from pickwave._sdk.studies.tables import trade_off_table, what_if_table
from pickwave._sdk.studies.variants import variant_problem
from pickwave._sdk.study_calls import trade_off, trade_off_async, what_if, what_if_async
from pickwave.v1.certificate_pb2 import Certificate, CutOffBound
from pickwave.v1.job_pb2 import Job, JobError, JobEvent, JobState
from pickwave.v1.objective_pb2 import Objective, Reference, Satisfaction
from pickwave.v1.options_pb2 import CutKind, Goal, Method, SolveOptions, Solver
from pickwave.v1.order_pb2 import LineAttribute, Order, OrderLine
from pickwave.v1.picker_pb2 import Break, Capacity, Picker
from pickwave.v1.plan_pb2 import (
    Batch,
    CostBreakdown,
    DeferredOrder,
    Metrics,
    MissedOrder,
    OrderPart,
    PartLine,
    Pick,
    PickerMetrics,
    Plan,
    SkippedOrder,
    SplitOrder,
    Stop,
    Tour,
    Trip,
    WarehouseMetrics,
)
from pickwave.v1.planner_service_pb2 import EvaluateResponse, ValidateResponse
from pickwave.v1.problem_pb2 import Batching, Problem, Scoring, TimeMeasure
from pickwave.v1.progress_pb2 import Phase, Progress
from pickwave.v1.replanning_pb2 import Changes, Handover, PutBack, Replanning
from pickwave.v1.solution_pb2 import (
    Baseline,
    Solution,
    SolveStatistics,
    Termination,
    TerminationReason,
)
from pickwave.v1.trade_off_pb2 import BoundCorner, TradeOff, TradeOffPoint
from pickwave.v1.transport_pb2 import Destination, Truck
from pickwave.v1.violation_pb2 import Violation
from pickwave.v1.warehouse_pb2 import (
    AisleDirection,
    AisleLayout,
    Edge,
    GraphLayout,
    Location,
    MatrixLayout,
    Node,
    Point,
    Warehouse,
)
from pickwave.v1.what_if_pb2 import (
    AddedResource,
    FloorRule,
    Resource,
    Staffing,
    Variation,
    WhatIf,
    WhatIfResult,
    WhatIfRow,
)

__all__ = [
    "AddedResource",
    "AisleDirection",
    "AisleLayout",
    "AlreadyExistsError",
    "AsyncClient",
    "AsyncJobs",
    "AsyncSolveStream",
    "AsyncTradeOffStream",
    "AsyncWhatIfStream",
    "AuthenticationError",
    "Baseline",
    "Batch",
    "Batching",
    "BoundCorner",
    "Break",
    "Capacity",
    "Certificate",
    "Changes",
    "Client",
    "CostBreakdown",
    "Credentials",
    "CutKind",
    "CutOffBound",
    "DeadlineExceededError",
    "DeferredOrder",
    "Destination",
    "Edge",
    "EvaluateResponse",
    "FloorRule",
    "Goal",
    "GraphLayout",
    "Handover",
    "ImportResult",
    "InfeasibleError",
    "InvalidInputError",
    "Job",
    "JobError",
    "JobEvent",
    "JobState",
    "Jobs",
    "LineAttribute",
    "Location",
    "MatrixLayout",
    "Method",
    "Metrics",
    "MissedOrder",
    "NoPlanError",
    "Node",
    "NotFoundError",
    "Objective",
    "Order",
    "OrderLine",
    "OrderPart",
    "PartLine",
    "Phase",
    "Pick",
    "Picker",
    "PickerMetrics",
    "PickwaveError",
    "Plan",
    "Point",
    "PreparedReplan",
    "Problem",
    "Progress",
    "PutBack",
    "Reference",
    "Replanning",
    "Resource",
    "Satisfaction",
    "Scoring",
    "ServerBusyError",
    "ServerUnavailableError",
    "Simulation",
    "SimulationRun",
    "SimulationStep",
    "SkippedOrder",
    "Solution",
    "SolveOptions",
    "SolveStatistics",
    "SolveStream",
    "Solver",
    "SolverUnavailableError",
    "SplitOrder",
    "Staffing",
    "Stop",
    "Termination",
    "TerminationReason",
    "TimeMeasure",
    "Tour",
    "TradeOff",
    "TradeOffPoint",
    "TradeOffStream",
    "Trip",
    "Truck",
    "ValidateResponse",
    "Variation",
    "Violation",
    "Warehouse",
    "WarehouseMetrics",
    "WhatIf",
    "WhatIfResult",
    "WhatIfRow",
    "WhatIfStream",
    "draft_site",
    "draft_site_async",
    "drop_finished_work",
    "evaluate",
    "evaluate_async",
    "import_orders",
    "import_orders_async",
    "next_problem",
    "prepare_replan",
    "read_plan",
    "read_problem",
    "read_progress",
    "read_solution",
    "read_trade_off",
    "read_what_if",
    "record_picker_left",
    "record_tour",
    "record_trip",
    "simulate",
    "solve",
    "solve_async",
    "trade_off",
    "trade_off_async",
    "trade_off_table",
    "validate",
    "variant_problem",
    "vary",
    "what_if",
    "what_if_answers",
    "what_if_async",
    "what_if_table",
    "write_manifests",
    "write_manifests_async",
    "write_pick_lists",
    "write_pick_lists_async",
    "write_problem",
    "write_report",
    "write_report_async",
    "write_solution",
    "write_trade_off",
    "write_what_if",
]
