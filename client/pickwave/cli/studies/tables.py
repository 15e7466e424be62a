"""Trade-offs and what-ifs in readable lines. The lines hold the caller's ids as they are."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from rich.cells import cell_len

from pickwave import (
    Objective,
    TerminationReason,
    TradeOff,
    TradeOffPoint,
    WhatIf,
    WhatIfResult,
    WhatIfRow,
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
    return f"{variant_name(finding)}, fastest {time}, cheapest {cost}"


def trade_off_lines(trade_off: TradeOff) -> list[str]:
    header = ["time weight", "plan", "time score", "total cost", "gap", "of"]
    cells = [
        [
            f"{point.time_weight:.3g}",
            str(point.solution_index + 1),
            TIME_SCORE.figure(point.time_score_s),
            TOTAL_COST.figure(point.total_cost),
            _gap(point.objective),
            _measured(point),
        ]
        for point in trade_off.points
    ]
    plans = count(len(trade_off.solutions), "undominated plan")
    notes = [f"{plans}, numbered from the fastest."]
    if trade_off.HasField("time_score_lower_bound_s"):
        time = TIME_SCORE.figure(math.floor(trade_off.time_score_lower_bound_s))
        cost = TOTAL_COST.figure(math.floor(100 * trade_off.total_cost_lower_bound) / 100)
        notes.append(f"It is proven that no plan is faster than {time} or cheaper than {cost}.")
    return [*_aligned([header, *cells], text_column=5), "", *notes]


def what_if_lines(what_if: WhatIf) -> list[str]:
    header = ["row", "variant", "fastest", "gap", "change", "its cost"]
    header += ["cheapest", "gap", "change", "its time score"]
    cells, notes = [], []
    for number, row in enumerate(what_if.rows, start=1):
        current = what_if.rows[0] if number > 1 else WhatIfRow()
        cells.append([str(number), printable(variant_name(row))])
        if row.fastest.HasField("metrics"):
            cells[-1] += _result_cells(row.fastest, current.fastest, TIME_SCORE)
            cells[-1] += [TOTAL_COST.figure(row.fastest.metrics.total_cost)]
            cells[-1] += _result_cells(row.cheapest, current.cheapest, TOTAL_COST)
            cells[-1] += [TIME_SCORE.figure(row.cheapest.metrics.time_score_s)]
        else:
            ending = row.fastest.termination
            proven = ending.reason == TerminationReason.TERMINATION_REASON_INFEASIBLE
            cells[-1] += ["infeasible" if proven else "no plan"]
            notes.append(f"Row {number}: {ending.detail}")
    if any(cell.endswith("*") for line in cells for cell in line[2:]):
        notes.insert(0, "* Proven to be a real change: it is larger than the gap leaves open.")
    return [*_aligned([header, *cells], text_column=1), *[""] * bool(notes), *notes]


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


def _aligned(lines: Sequence[Sequence[str]], text_column: int) -> Iterator[str]:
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
