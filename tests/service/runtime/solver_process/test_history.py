from pickwave_service.domain.solution import Objective, Phase, Progress
from pickwave_service.runtime.solver_process.history import MAX_POINTS, History


def test_a_long_history_is_thinned_and_keeps_the_ends_of_each_phase():
    history = History()
    for step in range(3000):
        history.add(
            Progress(step, Phase.GOAL if step >= 10 else Phase.PAYOFF_TIME, Objective(-step))
        )
    moments = [point.elapsed_s for point in history.points]
    assert len(moments) == MAX_POINTS
    assert moments == sorted(moments)
    assert {0, 9, 10, 2999} <= set(moments)
