"""The routes of the API. Both the server and /openapi.json are made from this table."""

import re
from typing import NamedTuple

from google.protobuf.descriptor import Descriptor, FieldDescriptor, MethodDescriptor

from pickwave.v1 import job_service_pb2, planner_service_pb2

_RPCS: dict[str, MethodDescriptor] = {
    method.name: method
    for module in (planner_service_pb2, job_service_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


class Operation(NamedTuple):
    method: str
    path: str
    rpc_name: str
    answer_field: str = ""
    """The field of the RPC's last response that is the answer. Empty: all of it."""
    note: str = ""
    """What the RPC's own comment does not say of the route."""

    @property
    def rpc(self) -> MethodDescriptor:
        return _RPCS[self.rpc_name]

    @property
    def name(self) -> str:
        """The RPC's path in gRPC, under which both protocols log and count it."""
        return f"/{self.rpc.containing_service.full_name}/{self.rpc_name}"

    @property
    def path_fields(self) -> list[str]:
        return re.findall(r"\{(\w+)\}", self.path)

    @property
    def has_body(self) -> bool:
        """Otherwise the path and the query hold the request."""
        return self.method == "POST" and not self.path_fields

    @property
    def query_fields(self) -> list[FieldDescriptor]:
        fields = () if self.has_body else self.rpc.input_type.fields
        return [field for field in fields if field.name not in self.path_fields]

    @property
    def answer_type(self) -> Descriptor:
        kind: Descriptor = self.rpc.output_type
        if self.rpc_name == "DeleteJob":
            return BY_RPC["GetJob"].answer_type
        field = kind.fields_by_name.get(self.answer_field)
        return (field and field.message_type) or kind


class Document(NamedTuple):
    """A file made from a job's best plan."""

    path: str
    operation_id: str
    summary: str
    formats: tuple[str, ...]
    """The first is the default."""
    has_only_changed: bool = False

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        """The values of each query parameter, its default first."""
        flag = {"only_changed": ("false", "true")} if self.has_only_changed else {}
        return {"format": self.formats, **flag}


_WAITS = (
    "Over HTTP the answer is the last event alone, unless `Accept: text/event-stream` asks for "
    "each response as a server-sent event. Hanging up ends the work."
)

OPERATIONS = (
    Operation("POST", "/v1/solve", "Solve", "solution", _WAITS),
    Operation("POST", "/v1/solves/{solve_id}/stop", "StopSolve"),
    Operation("POST", "/v1/validate", "Validate"),
    Operation("POST", "/v1/evaluate", "Evaluate"),
    Operation("POST", "/v1/trade-off", "ExploreTradeOff", "trade_off", _WAITS),
    Operation("POST", "/v1/what-if", "ExploreWhatIf", "what_if", _WAITS),
    Operation("POST", "/v1/jobs", "SubmitJob", "job"),
    Operation("GET", "/v1/jobs", "ListJobs"),
    Operation("GET", "/v1/jobs/{job_id}", "GetJob", "job"),
    Operation(
        "GET",
        "/v1/jobs/{job_id}/events",
        "WatchJob",
        "event",
        "Each is a server-sent event whose `id` is its `resume_token`.",
    ),
    Operation("GET", "/v1/jobs/{job_id}/wait", "WaitJob", "job"),
    Operation("POST", "/v1/jobs/{job_id}/cancel", "CancelJob", "job"),
    Operation(
        "DELETE",
        "/v1/jobs/{job_id}",
        "DeleteJob",
        note="The answer is the job as it last stood, in JOB_VIEW_BASIC.",
    ),
)
BY_RPC = {operation.rpc_name: operation for operation in OPERATIONS}

REPORT = Document(
    "/v1/jobs/{job_id}/report", "GetJobReport", "The report, as one HTML file.", ("html",)
)
PICK_LISTS = Document(
    "/v1/jobs/{job_id}/pick-lists",
    "GetJobPickLists",
    "One row a pick.",
    ("csv", "xlsx"),
    has_only_changed=True,
)
MANIFESTS = Document(
    "/v1/jobs/{job_id}/manifests", "GetJobManifests", "The trucks' loads.", ("csv", "xlsx")
)
DOCUMENTS = (REPORT, PICK_LISTS, MANIFESTS)
MEDIA_TYPES = {
    "html": "text/html",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
