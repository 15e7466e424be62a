"""A rule that a method does not name costs a wide gap, never a false one."""

from dataclasses import replace

import pytest

from pickwave_service.domain import problem as model
from pickwave_service.domain.options import Goal, Method
from pickwave_service.domain.rules import RULE_OF_FIELD, Rule, defaults_of, rules_in
from pickwave_service.domain.solution import TerminationReason
from tests.support.problems import generated, solved


@pytest.mark.parametrize("kind", RULE_OF_FIELD)
def test_every_field_of_a_problem_belongs_to_a_rule(kind):
    assert set(defaults_of(kind)) == set(RULE_OF_FIELD[kind])


def test_a_rule_is_in_use_only_where_one_of_its_fields_is_set():
    problem = generated("paper", 1)
    assert not {Rule.DUE_TIMES, Rule.RELEASES, Rule.UNLISTED} & rules_in(problem)
    orders = (*problem.orders[:-1], replace(problem.orders[-1], due_s=60.0))
    assert rules_in(replace(problem, orders=orders)) - rules_in(problem) == {Rule.DUE_TIMES}


@pytest.mark.parametrize("method", [Method.BENDERS, Method.PAPER_MILP])
def test_a_field_that_was_added_and_forgotten_gives_a_plan_and_no_bound(method, monkeypatch):
    monkeypatch.delitem(RULE_OF_FIELD[model.Order], "release_s")
    problem = generated("paper", 1)
    assert solved(problem, goal=Goal.CHEAPEST, iteration_limit=5).objective.gap is not None

    orders = (replace(problem.orders[0], release_s=60.0), *problem.orders[1:4])
    solution = solved(replace(problem, orders=orders), method=method, iteration_limit=5)
    assert (solution.reason, solution.objective.gap) == (TerminationReason.ITERATION_LIMIT, None)
    assert solution.plan
    assert not solution.reference.proven
    assert ("its model lacks" in "".join(solution.warnings)) == method.uses_arc_model
