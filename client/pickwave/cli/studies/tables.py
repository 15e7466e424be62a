"""Trade-offs and what-ifs in readable lines. The lines hold the caller's ids as they are."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Literal

from rich.cells import cell_len

from pickwave import (
    Certificate,
    Goal,
    Objective,
    TerminationReason,
    TradeOff,
    TradeOffPoint,
    WhatIf,
    WhatIfResult,
    WhatIfRow,
    what_if_answers,
)
from pickwave._sdk.studies.tables import change, change_is_proven
from pickwave._sdk.studies.variants import variant_name
from pickwave.cli.display.measures import TIME_SCORE, TOTAL_COST, Measure, goal_measure
from pickwave.cli.display.summary import skipped_lines
from pickwave.cli.display.text import count, percent, printable, seconds

_MOST_NOTES = 10
_ENDINGS = {
    TerminationReason.TERMINATION_REASON_OPTIMAL: "All proven within the gap tolerance",
    TerminationReason.TERMINATION_REASON_TIME_LIMIT: "Best plans within the time limit",
    TerminationReason.TERMINATION_REASON_ITERATION_LIMIT: "Best plans within the iteration limit",
    TerminationReason.TERMINATION_REASON_CANCELLED: "Best plans when stopped",
    TerminationReason.TERMINATION_REASON_ENGINE_FAILURE: "Best plans before the engine failed",
}


def finding_line(finding: TradeOffPoint | WhatIfRow) -> str:
    if isinstance(finding, TradeOffPoint):
        time, cost = TIME_SCORE.figure(finding.time_score_s), TOTAL_COST.figure(finding.total_cost)
        return f"time weight {finding.time_weight:.3g}: time score {time}, total cost {cost}"
    if not finding.fastest.HasField("metrics"):
        return f"{variant_name(finding)}, no plan"
    time = TIME_SCORE.figure(finding.fastest.objective.value)
    cost = TOTAL_COST.figure(finding.cheapest.objective.value)
    line = f"{variant_name(finding)}, fastest {time}, cheapest {cost}"
    if not finding.on_time.HasField("metrics"):
        return line
    plan = finding.on_time.metrics
    missed, deferred = plan.missed_order_count, plan.deferred_order_count
    return f"{line}; the on-time plan misses {missed:,} and defers {deferred:,}"


def trade_off_lines(trade_off: TradeOff) -> list[str]:
    header = ["time weight", "plan", "time score", "total cost", "joint gap", "gap", "of"]
    cells = [
        [
            f"{point.time_weight:.3g}",
            str(point.solution_index + 1),
            TIME_SCORE.figure(point.time_score_s),
            TOTAL_COST.figure(point.total_cost),
            percent(point.joint_gap) if point.HasField("joint_gap") else "?",
            _gap(point.objective),
            _measured(point),
        ]
        for point in trade_off.points
    ]
    plans = count(len(trade_off.solutions), "undominated plan")
    notes = [f"{plans}, numbered from the fastest.", *_service_notes(trade_off)]
    if trade_off.HasField("time_score_lower_bound_s"):
        time = TIME_SCORE.figure(math.floor(trade_off.time_score_lower_bound_s))
        cost = TOTAL_COST.figure(math.floor(100 * trade_off.total_cost_lower_bound) / 100)
        rank = "misses and defers" if trade_off.goal == Goal.GOAL_BALANCED else "defers"
        notes += [
            f"It is proven that no plan is faster than {time} or cheaper than {cost},",
            "or better than a point by more than its joint gap in both time and cost,",
            f"as long as it {rank} no more priority than these do.",
        ]
    return [*aligned_columns([header, *cells], text_column=6), "", *notes]


def what_if_lines(what_if: WhatIf) -> list[str]:
    """The answers, the on-time plans, the fastest and the cheapest, and why rows have no plan."""
    answers = [
        line
        for question, sentences in what_if_answers(what_if).items()
        for line in (question, *(f"  {sentence}" for sentence in sentences))
    ]
    reasons = [
        f"Row {number}: {row.fastest.termination.detail}"
        for number, row in enumerate(what_if.rows, start=1)
        if not row.fastest.HasField("metrics")
    ]
    blocks = filter(None, (answers, _on_time_lines(what_if), _extremes_lines(what_if), reasons))
    return [line for block in blocks for line in ("", *block)][1:]


def _on_time_lines(what_if: WhatIf) -> list[str]:
    if not any(row.on_time.HasField("metrics") for row in what_if.rows):
        return []
    results = [row.on_time for row in what_if.rows]
    counts = [
        (r.metrics.missed_order_count, r.certificate.least_missed_order_count) for r in results
    ]
    sums = [(r.metrics.missed_priority, r.certificate.least_missed_priority) for r in results]
    shows_priority = counts != sums
    header = ["missed", "at least", *["priority missed", "at least"] * shows_priority]

    def cells(row: WhatIfRow) -> list[str]:
        plan, least = row.on_time.metrics, row.on_time.certificate
        missed = [f"{plan.missed_order_count:,}", _bound(least, "least_missed_order_count")]
        if shows_priority:
            missed += [f"{plan.missed_priority:,g}", _bound(least, "least_missed_priority")]
        cost = [TOTAL_COST.figure(plan.total_cost), _gap(row.on_time.objective)]
        return [*missed, f"{plan.deferred_order_count:,}", *cost]

    table = _row_table(what_if, [*header, "deferred", "cost", "gap"], cells)
    return [*table, 'These are the on-time plans found. "At least" is proven of every plan.']


def _extremes_lines(what_if: WhatIf) -> list[str]:
    defers = any(
        result.metrics.deferred_order_count
        for row in what_if.rows
        for result in (row.fastest, row.cheapest)
    )
    header = ["fastest", "gap", "change", "its cost", *["deferred"] * defers]
    header += ["cheapest", "gap", "change", "its time score", *["deferred"] * defers]

    def cells(row: WhatIfRow) -> list[str]:
        current = rows[0] if row.resource else WhatIfRow()
        fastest, cheapest = row.fastest.metrics, row.cheapest.metrics
        return [
            *_result_cells(row.fastest, current.fastest, TIME_SCORE),
            TOTAL_COST.figure(fastest.total_cost),
            *[f"{fastest.deferred_order_count:,}"] * defers,
            *_result_cells(row.cheapest, current.cheapest, TOTAL_COST),
            TIME_SCORE.figure(cheapest.time_score_s),
            *[f"{cheapest.deferred_order_count:,}"] * defers,
        ]

    rows = list(what_if.rows)
    lines = _row_table(what_if, header, cells)
    if any(
        change_is_proven(r.fastest, rows[0].fastest)
        or change_is_proven(r.cheapest, rows[0].cheapest)
        for r in rows[1:]
    ):
        lines.append("* Proven to be a real change: it is larger than the gap leaves open.")
    if defers:
        lines.append("Deferred orders add no time or cost, so compare rows that defer the same.")
    return lines


def _row_table(
    what_if: WhatIf, header: Sequence[str], cells: Callable[[WhatIfRow], list[str]]
) -> list[str]:
    lines = [["row", "variant", *header]]
    for number, row in enumerate(what_if.rows, start=1):
        proven = row.fastest.termination.reason == TerminationReason.TERMINATION_REASON_INFEASIBLE
        unplanned = ["infeasible" if proven else "no plan"]
        own = cells(row) if row.fastest.HasField("metrics") else unplanned
        lines.append([str(number), printable(variant_name(row)), *own])
    return list(aligned_columns(lines, text_column=1))


def ending_lines(study: TradeOff | WhatIf) -> Iterator[str]:
    ending, elapsed_s = study.termination, seconds(study.statistics.elapsed)
    yield f"{_ENDINGS.get(ending.reason, 'Best plans')}, after {elapsed_s:.1f} s"
    skipped = (study.solutions[0].plan if isinstance(study, TradeOff) else study).skipped_orders
    notes = [*skipped_lines(skipped), *(f"Warning: {warning}" for warning in study.warnings)]
    if ending.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE:
        notes.insert(0, f"Warning: {ending.detail}")
    yield from islice(notes, _MOST_NOTES)
    if len(notes) > _MOST_NOTES:
        yield f"  and {len(notes) - _MOST_NOTES:,} more in the JSON form"


def _service_notes(trade_off: TradeOff) -> Iterator[str]:
    plans = [solution.plan.metrics for solution in trade_off.solutions]
    for verb, counts in (
        ("misses", {plan.missed_order_count for plan in plans}),
        ("defers", {plan.deferred_order_count for plan in plans}),
    ):
        if any(counts):
            fewest = f"{min(counts):,} to " * (len(counts) > 1)
            yield f"Each {verb} {fewest}{count(max(counts), 'order')}."
    if plans and (least := trade_off.solutions[0].certificate.least_missed_order_count):
        yield f"It is proven that every plan misses at least {count(least, 'order')}."


def _bound(
    certificate: Certificate, field: Literal["least_missed_order_count", "least_missed_priority"]
) -> str:
    return f"{getattr(certificate, field):,g}" if certificate.HasField(field) else "?"


def _measured(point: TradeOffPoint) -> str:
    measure = goal_measure(point.goal)
    if measure in (TIME_SCORE, TOTAL_COST):
        return measure.name
    return f"{measure.name} {measure.figure(point.objective.value)}"


def _result_cells(result: WhatIfResult, current: WhatIfResult, measure: Measure) -> list[str]:
    share = change(result, current)
    mark = "*" if change_is_proven(result, current) else " "
    changed = "" if share is None else f"{share:+.1%}{mark}" if share else "none "
    return [measure.figure(result.objective.value), _gap(result.objective), changed]


def _gap(objective: Objective) -> str:
    return percent(objective.gap) if objective.HasField("gap") else "?"


def aligned_columns(lines: Sequence[Sequence[str]], text_column: int) -> Iterator[str]:
    widths = [
        max(cell_len(line[column]) for line in lines if column < len(line))
        for column in range(len(lines[0]))
    ]
    for line in lines:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=False))
        yield "  ".join(
            cell + gap if column == text_column else gap + cell
            for column, (cell, gap) in enumerate(zip(line, gaps, strict=True))
        ).rstrip()
