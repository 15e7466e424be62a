from pickwave.v1.progress_pb2 import PHASE_GOAL, PHASE_PAYOFF_COST, Progress
from pickwave.v1.solution_pb2 import Solution
from pickwave_service.runtime.codec.answer import Answer, ImprovedPlan
from pickwave_service.runtime.supervision.event_buffer import EventBuffer


def test_a_slow_reader_gets_each_phases_last_progress_the_last_plan_and_the_solution():
    events = EventBuffer()
    for phase in (PHASE_PAYOFF_COST, PHASE_GOAL):
        for iteration in range(1000):
            events.put(Progress(phase=phase, iteration=iteration))
            events.put(ImprovedPlan(b"%d" % iteration))
    events.put(Answer(Solution()))
    assert [events.take(0) for _ in range(5)] == [
        Progress(phase=PHASE_PAYOFF_COST, iteration=999),
        Progress(phase=PHASE_GOAL, iteration=999),
        ImprovedPlan(b"999"),
        Answer(Solution()),
        None,
    ]
