"""The report of a re-plan, in a real browser."""

import pytest

import pickwave
from tests.support.pages import page_count, rows, texts
from tests.support.running_day import at, day, first_plan

NEW = "<img src=x>"


@pytest.fixture(scope="module")
def replan(server):
    """Order c is cancelled on its tour. Ann, who walks it, is gone, and Bob takes over B3."""
    with pickwave.Client(server.address) as client:
        now = day([*"abdef", NEW])
        now.pickers[0].id = "Bob"
        problem = pickwave.next_problem(now, first_plan(client), freeze_time=at(15))
        return problem, client.solve(problem, goal="on-time", time_limit=1)


def test_the_changes_and_the_picks_to_put_back_are_listed(show, replan):
    page = show(*replan)
    listed = {label: names for label, _, names in rows(page, ".changes")}
    assert (listed["Arrived"], listed["Handed over"]) == (NEW, "B3 from Ann to Bob")
    assert rows(page, "#put-backs") == [["W", "L", "item c", "2", "Ann", "B2", "1", "c"]]
    assert texts(page, "tr.cancelled td:nth-child(6)") == ["c cancelled"]


def test_only_the_lists_to_print_can_be_shown_and_printed(show, replan):
    page = show(*replan)
    page.check("#only-changed")
    assert sorted(text.split()[-1] for text in texts(page, "#tour option")) == ["B004", "B3"]
    page.evaluate("window.print = () => {}")
    page.click("text=Only changes")
    assert page_count(page) == 3
