import grpc
import pytest

from pickwave.generator import generate_problem
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from tests.support.postgres import running_cluster


@pytest.fixture
def connect():
    """Opens plain gRPC channels, with the default limits that a client in any language has."""
    channels = []

    def open_channel(server):
        channels.append(grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]))
        return channels[-1]

    yield open_channel
    for channel in channels:
        channel.close()


@pytest.fixture
def stub(server, connect):
    return PlannerServiceStub(connect(server))


@pytest.fixture
def make_request():
    """By default a search, which proves nothing and so runs until something ends it."""

    def make(time_limit_s=60, *, orders=30, include_improved_plans=False, **options):
        request = SolveRequest(
            problem=generate_problem("wave", orders),
            options={"goal": "GOAL_FASTEST", "method": "METHOD_SEARCH", "threads": 1} | options,
            include_improved_plans=include_improved_plans,
        )
        request.options.time_limit.FromMilliseconds(round(time_limit_s * 1000))
        return request

    return make


@pytest.fixture(scope="session")
def cluster():
    with running_cluster() as running:
        yield running


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """None for SQLite, or else an empty database."""
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("cluster").new_database()
