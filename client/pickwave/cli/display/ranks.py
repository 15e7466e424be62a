"""What ranks a plan, in the order in which it counts: missed, deferred, then time and cost."""

from pickwave import Goal, Progress
from pickwave._documents.certificate import ProblemTraits
from pickwave._documents.service import Service, ranks_missed, service_of
from pickwave.cli.display.measures import TIME_SCORE, TOTAL_COST, goal_measure, goal_name


def service_words(service: Service, traits: ProblemTraits) -> list[str]:
    """Nothing is said of what the problem rules out."""
    is_possible = traits.has_due_times, traits.may_defer
    ranks = zip(service, ("missed", "deferred"), is_possible, strict=True)
    return [each.describe(name) for each, name, may_be in ranks if may_be or each.order_count]


def best_plan(progress: Progress, traits: ProblemTraits) -> str:
    if not progress.HasField("time_score_s"):
        return "No plan yet"
    # A server of release 0.1.0 does not say what its plans miss.
    is_told = progress.HasField("missed_order_count")
    figures = [
        *(service_words(service_of(progress), traits) if is_told else []),
        f"total cost {TOTAL_COST.figure(progress.total_cost)}",
        f"time score {TIME_SCORE.figure(progress.time_score_s)}",
    ]
    return f"Best plan: {', '.join(figures)}"


def goal_aims(goal: Goal.ValueType, traits: ProblemTraits) -> str:
    measure = goal_measure(goal)
    aims = ["miss least"] if traits.has_due_times and ranks_missed(goal) else []
    aims += ["defer least"] if traits.may_defer else []
    aims.append(f"the {'highest' if measure.maximised else 'lowest'} {measure.name}")
    return f"{goal_name(goal)}: {', then '.join(aims)}"
