"""The search for the fewest pickers, on sites whose answer is known."""

import pytest

from pickwave_service.studies.staffing import Shortfall, next_change
from pickwave_service.studies.variants import MOST_TRIES


def searched(current, shortfall_with):
    """The numbers of pickers that are tried."""
    tried = {0: shortfall_with(current)}
    while (change := next_change(tried, 1 - current, max(1, round(current / 10)))) is not None:
        assert change not in tried
        tried[change] = shortfall_with(current + change)
    return {current + change for change in tried}


@pytest.mark.parametrize("current", [1, 4, 19])
@pytest.mark.parametrize(("too_few", "enough"), [(0, 1), (2, 3), (3, 6), (17, 19), (21, 22)])
def test_it_tries_both_sides_of_enough_and_of_proven_too_few(current, too_few, enough):
    tried = searched(current, lambda n: Shortfall(max(enough - n, 0), max(too_few + 1 - n, 0)))
    assert tried >= {too_few, too_few + 1, enough - 1, enough} - {0}
    assert min(tried) >= 1
    assert len(tried) <= MOST_TRIES + 1


def test_it_gives_up_where_more_pickers_save_next_to_nothing():
    assert searched(4, lambda n: Shortfall(100 - n, 0)) == {4, 5, 6}
    assert searched(4, lambda n: Shortfall(100 - n, 50)) == {4, 5}
