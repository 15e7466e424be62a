import pytest

from pickwave_service.runtime.supervision.watchdog import Watchdog


def test_a_solve_with_a_plan_is_ended_within_a_second_of_its_limit():
    watchdog = Watchdog(started_at=100, time_limit_s=2, request_bytes=10**7)
    watchdog.note_plan(101)
    watchdog.note_plan(102.5)
    assert 102 < watchdog.expires_at < 103


def test_a_large_problem_may_pass_its_limit_to_get_a_first_plan():
    watchdog = Watchdog(started_at=100, time_limit_s=0.1, request_bytes=10**7)
    assert watchdog.expires_at > 120
    watchdog.note_plan(110)
    assert 110 < watchdog.expires_at < 111


@pytest.mark.parametrize(
    ("note", "within_s"), [(Watchdog.note_abandon, 1), (Watchdog.note_stop, 3)]
)
def test_a_cancel_or_a_stop_cuts_the_wait_short(note, within_s):
    watchdog = Watchdog(started_at=100, time_limit_s=600, request_bytes=1000)
    watchdog.note_plan(101)
    note(watchdog, 110)
    assert 110 < watchdog.expires_at < 110 + within_s
