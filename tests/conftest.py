import pytest

from pickwave.generator import generate_problem


@pytest.fixture(scope="session")
def server():
    """A real server on loopback whose kernels are compiled and whose worker is warm."""
    import grpc

    from pickwave.v1.planner_service_pb2 import SolveRequest
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
    from pickwave_service.server.launch import start_server

    with start_server("127.0.0.1:0", log=False) as running:
        request = SolveRequest(problem=generate_problem("tiny", 2))
        request.options.time_limit.FromMilliseconds(500)
        with grpc.insecure_channel(running.address, [("grpc.enable_http_proxy", 0)]) as channel:
            list(PlannerServiceStub(channel).Solve(request))
        yield running
