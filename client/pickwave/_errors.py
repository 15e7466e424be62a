"""The errors that the SDK raises."""

from collections.abc import Iterable

from pickwave.v1.solution_pb2 import Solution
from pickwave.v1.violation_pb2 import Violation

_VIOLATIONS_IN_MESSAGE = 20


class PickwaveError(Exception):
    """The base of every error below. Raised itself for a failure that has no class of its own."""


class InvalidInputError(PickwaveError, ValueError):
    """A problem, an option or a file is faulty. `violations` lists every fault found."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        lines = [describe_violation(v) for v in self.violations[:_VIOLATIONS_IN_MESSAGE]]
        if unlisted := len(self.violations) - len(lines):
            lines.append(f"and {unlisted} more in .violations")
        return "\n".join(lines)


class _PlanlessError(PickwaveError):
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        super().__init__(solution)

    def __str__(self) -> str:
        return self.solution.termination.detail or "the solve ended without a plan"


class InfeasibleError(_PlanlessError):
    """It is proven that no plan obeys the rules. `solution` is the answer, without a plan."""


class NoPlanError(_PlanlessError):
    """The solve ended before it found a plan, though one may exist. `solution` says why."""


class SolverUnavailableError(PickwaveError):
    """The chosen LP solver is not installed, or not licensed, where the solve runs."""


class ServerUnavailableError(PickwaveError):
    """The server cannot be reached or started, or it went away during the call."""


class ServerBusyError(PickwaveError):
    """The server has as many solves, jobs or calls as it may. Try again later."""


class AuthenticationError(PickwaveError):
    """The server wants a token, and got none or a wrong one."""


class NotFoundError(PickwaveError):
    """The caller has nothing of that id on the server."""


class AlreadyExistsError(PickwaveError):
    """The id is taken by a different request."""


class DeadlineExceededError(PickwaveError):
    """The call's `timeout` passed. Unlike `time_limit`, it ends a solve without a plan."""


def describe_violation(violation: Violation) -> str:
    if not violation.field:
        return violation.description
    return f"{violation.field}: {violation.description}"


def invalid_input(reason: str, description: str, *, field: str = "") -> InvalidInputError:
    return InvalidInputError([Violation(field=field, description=description, reason=reason)])
