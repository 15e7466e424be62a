"""Checks the variations of a what-if against a sound problem."""

import math
from collections.abc import Sequence

from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation, quote
from pickwave_service.studies.lifting import FloorRule, rules_to_lift
from pickwave_service.studies.variants import (
    MOST_TRIES,
    Resource,
    Variation,
    current_counts,
    has_cut_offs,
    picker_groups,
    shift_workers,
    trainees,
)

MOST_VALUES, LARGEST_VALUE = 100, 1000
_LONGEST_OVERTIME_S = 24 * 3600
_LISTED_NAMES = 10


def variation_subject(index: int, found: list[Violation]) -> Subject:
    return Subject(f"variations[{index}]", f"Variation {index + 1}", found)


def check_variations(problem: Problem, variations: Sequence[Variation]) -> list[Violation]:
    found: list[Violation] = []
    total = sum(map(_most_rows, variations))
    if total > MOST_VALUES:
        fault = f"the variations have {total} values. Give at most {MOST_VALUES}."
        Subject("", "What-if", found).report("variations", Reason.OUT_OF_RANGE, fault)
        return found
    for index, variation in enumerate(variations):
        subject = variation_subject(index, found)
        if not (
            _check_warehouse(subject, problem, variation) and _check_fields(subject, variation)
        ):
            continue
        if variation.find_fewest:
            _check_search(subject, problem, variation)
        elif variation.resource is Resource.RULES:
            _check_rules(subject, problem, variation)
        elif variation.resource is Resource.TRAINING:
            _check_training(subject, problem, variation)
        elif variation.resource is Resource.OVERTIME:
            _check_overtime(subject, problem, variation)
        elif _check_target(subject, problem, variation):
            _check_values(subject, problem, variation)
    return found


def _most_rows(variation: Variation) -> int:
    rules = len(variation.rules) or len(FloorRule) * (variation.resource is Resource.RULES)
    tries = MOST_TRIES * variation.find_fewest
    return len(variation.values) + len(variation.durations_s) + tries + rules


def _check_fields(subject: Subject, variation: Variation) -> bool:
    resource = variation.resource
    if variation.skill and resource not in (Resource.PICKERS, Resource.TRAINING):
        fault = "only pickers and their training have a skill. Leave skill empty."
        subject.report("skill", Reason.OUT_OF_RANGE, fault)
    elif variation.rules and resource is not Resource.RULES:
        fault = "rules are lifted only with RESOURCE_RULES. Give them a variation of their own."
        subject.report("rules", Reason.OUT_OF_RANGE, fault)
    elif variation.durations_s and resource in (Resource.RULES, Resource.TRAINING):
        fault = "only overtime has durations. Leave them out."
        subject.report("durations", Reason.OUT_OF_RANGE, fault)
    else:
        return True
    return False


def _check_rules(subject: Subject, problem: Problem, variation: Variation) -> None:
    used = rules_to_lift(problem)
    if variation.values:
        fault = "a rule is lifted or not. Give rules in place of values."
        subject.report("values", Reason.OUT_OF_RANGE, fault)
    if not used:
        fault = "the problem has no floor rule to lift. Leave this variation out."
        subject.report("rules", Reason.MISSING_VALUE, fault)
    for index, rule in enumerate(variation.rules if used else ()):
        if rule not in used:
            others = ", ".join(each.value for each in used)
            fault = f"the problem has no {rule.value} to lift. It has {others}."
            subject.report(f"rules[{index}]", Reason.MISSING_VALUE, fault)


def _check_training(subject: Subject, problem: Problem, variation: Variation) -> None:
    skill, groups = quote(variation.skill), trainees(problem, variation)
    place = f" in warehouse {quote(name)}" if (name := variation.warehouse_id) else ""
    if not variation.skill:
        fault = f"training needs a skill. {_known_skills(problem)}"
        subject.report("skill", Reason.MISSING_VALUE, fault)
    elif not groups:
        fault = f"no order line{place} needs the skill {skill}. {_known_skills(problem)}"
        subject.report("skill", Reason.UNKNOWN_ID, fault)
    elif not (most := max(map(len, groups))):
        fault = f"every picker on duty{place} who could use {skill} has it. Add pickers instead."
        subject.report("skill", Reason.OUT_OF_RANGE, fault)
    elif not variation.values:
        subject.report("values", Reason.MISSING_VALUE, "it has no values. Give at least one.")
    else:
        for index, value in enumerate(variation.values):
            if not 0 <= value <= most:
                fault = f"{value} would be trained. Keep to a value from 0 to {most}, who lack it."
                subject.report(f"values[{index}]", Reason.OUT_OF_RANGE, fault)


def _known_skills(problem: Problem) -> str:
    known = sorted({skill for picker in problem.pickers for skill in picker.skills})
    listed = ", ".join(map(quote, known[:_LISTED_NAMES]))
    return f"The pickers have {listed}." if known else "No picker has any."


def _check_warehouse(subject: Subject, problem: Problem, variation: Variation) -> bool:
    resource, name = variation.resource, variation.warehouse_id
    if name and resource not in (Resource.PICKERS, Resource.TRAINING, Resource.OVERTIME):
        fault = "only pickers, training and overtime have a warehouse. Leave warehouse_id empty."
        subject.report("warehouse_id", Reason.OUT_OF_RANGE, fault)
    elif name and all(warehouse.id != name for warehouse in problem.warehouses):
        known = ", ".join(map(quote, list(picker_groups(problem))[:_LISTED_NAMES]))
        fault = f"the problem has no warehouse {quote(name)}. Use one such as {known}."
        subject.report("warehouse_id", Reason.UNKNOWN_ID, fault)
    else:
        return True
    return False


def _check_search(subject: Subject, problem: Problem, variation: Variation) -> None:
    if variation.resource is not Resource.PICKERS:
        fault = "find_fewest is for pickers only. Give the values to try."
        subject.report("find_fewest", Reason.OUT_OF_RANGE, fault)
    elif variation.values:
        fault = "values and find_fewest are both set. Give one of them."
        subject.report("values", Reason.OUT_OF_RANGE, fault)
    elif _check_target(subject, problem, variation) and not has_cut_offs(problem):
        fault = "no order has a due_time, so there is no cut-off to make. Give the values to try."
        subject.report("find_fewest", Reason.MISSING_VALUE, fault)


def _check_overtime(subject: Subject, problem: Problem, variation: Variation) -> None:
    if not shift_workers(problem, variation):
        place = f" of warehouse {quote(name)}" if (name := variation.warehouse_id) else ""
        fault = f"no picker{place} has a shift_end_time to put off. Give the pickers one."
        subject.report("resource", Reason.MISSING_VALUE, fault)
    if variation.values:
        fault = "overtime is a length of time. Give durations in place of values."
        subject.report("values", Reason.OUT_OF_RANGE, fault)
    elif not variation.durations_s:
        subject.report("durations", Reason.MISSING_VALUE, "it has no durations. Give at least one.")
    for index, overtime_s in enumerate(variation.durations_s):
        if math.isnan(overtime_s):
            subject.duration(f"durations[{index}]", overtime_s)
        elif not 0 <= overtime_s <= _LONGEST_OVERTIME_S:
            fault = f"overtime would be {overtime_s / 3600:g} h. Keep to 0 to 24 h."
            subject.report(f"durations[{index}]", Reason.OUT_OF_RANGE, fault)


def _check_target(subject: Subject, problem: Problem, variation: Variation) -> bool:
    resource, name = variation.resource, variation.warehouse_id
    if variation.durations_s:
        fault = "only overtime has durations. Give values in their place."
        subject.report("durations", Reason.OUT_OF_RANGE, fault)
    elif current_counts(problem, variation):
        return True
    elif variation.skill:
        place = f" in warehouse {quote(name)}" if name else ""
        fault = f"no picker{place} has the skill {quote(variation.skill)}. {_known_skills(problem)}"
        subject.report("skill", Reason.UNKNOWN_ID, fault)
    elif resource is not Resource.BATCH_SIZE:
        owner = f"warehouse {quote(name)}" if name else "the problem"
        fault = f"{owner} has no {resource.value} to copy. Add one to the problem."
        subject.report("resource", Reason.MISSING_VALUE, fault)
    elif variation.relative:
        fault = "the problem has no batching.max_orders to add to. Give the sizes themselves."
        subject.report("relative", Reason.MISSING_VALUE, fault)
    else:
        return True
    return False


def _check_values(subject: Subject, problem: Problem, variation: Variation) -> None:
    if not variation.values:
        subject.report("values", Reason.MISSING_VALUE, "it has no values. Give at least one.")
    # No picker makes an infeasible row. No trucks would mean delivery in no time.
    least = 0 if variation.resource is Resource.PICKERS else 1
    own = max(current_counts(problem, variation)) if variation.relative else 0
    most = max(LARGEST_VALUE, *current_counts(problem, variation), 0) + own
    for index, value in enumerate(variation.values):
        if not least <= own + value <= most:
            name = variation.resource.value.replace("-", " ")
            fault = f"{name} would be {own + value}. Keep to a value from {least} to {most}."
            subject.report(f"values[{index}]", Reason.OUT_OF_RANGE, fault)
