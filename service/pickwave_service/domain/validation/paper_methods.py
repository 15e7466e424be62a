"""Refuses the paper's methods for a rule or a goal that their model lacks."""

from pickwave_service.domain.options import Goal, Options
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.rules import WAVE_RULES, rules_in
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation


def check_paper_method(problem: Problem, options: Options) -> list[Violation]:
    """`problem` must be valid."""
    if not options.method.uses_arc_model:
        return []
    subject, method = Subject("options", "Options", []), options.method.value
    if beyond := sorted(rule.value for rule in rules_in(problem) - WAVE_RULES):
        fault = (
            f"method {method} does not model {' or '.join(beyond)}, which the problem uses. "
            f"Use the default method, benders, or leave {'them' if beyond[1:] else 'that'} out."
        )
        subject.report("method", Reason.NOT_MODELLED, fault)
    if options.goal is Goal.ON_TIME:
        fault = (
            f"method {method} does not model the goal {options.goal.value}. "
            "Use the default method, benders, or another goal."
        )
        subject.report("goal", Reason.NOT_MODELLED, fault)
    return subject.found
