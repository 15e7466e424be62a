"""Generated problems as domain objects."""

from pickwave.generator import generate_problem
from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.routing.router import Router
from pickwave_service.server.codec.decode_problem import decode_problem
from pickwave_service.wave import Wave


def generated(kind, size, seed=1):
    return decode_problem(generate_problem(kind, size, seed=seed), 0, [])


def prepared(problem):
    """The problem's arrays and its evaluator."""
    router = Router(problem)
    return Wave(problem, router), Evaluator(problem, router.route)
