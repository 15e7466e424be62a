"""The report, in a real browser."""

import re

import pytest

import pickwave
from pickwave._documents.certificate import ProblemTraits
from pickwave._documents.explanations import describe_quality
from pickwave.generator import generate_problem
from tests.support.pages import MEASURE_TOURS, page_count, texts

QUICK = {"method": "search", "goal": "fastest", "threads": 1, "iteration_limit": 1}


@pytest.fixture(scope="module")
def wave(server):
    problem = generate_problem("wave", 24)
    return problem, pickwave.solve(problem, server=server.address, time_limit=0.5)


def test_choosing_a_tour_changes_the_map_and_the_list(show, wave):
    page = show(*wave)

    def shown():
        route = page.locator(".map.chosen .route").get_attribute("points")
        return route, page.locator("#pick-lists").inner_text()

    first = shown()
    page.select_option("#tour", "1")
    second = shown()
    assert first[0] != second[0]
    assert first[1] != second[1]
    page.click("[data-site='2']")
    assert texts(page, ".map:visible h3")[0].startswith("W3")
    page.locator("[data-tour='0']").click()
    assert shown() == first
    assert page.locator("#convergence polyline.plan").count() >= 1


def test_searching_finds_an_orders_tours_and_picks(show, wave):
    page, order = show(*wave), wave[0].orders[7]
    page.fill("#find", order.id.lower())
    assert page.locator("#tour option").count() == len({line.warehouse_id for line in order.lines})
    assert set(texts(page, "#pick-lists tr.chosen:visible td:nth-child(6)")) == {order.id}


def test_attributes_are_shown_as_text_found_and_printed(show, small_wave):
    problem = pickwave.Problem.FromString(small_wave[0].SerializeToString())
    problem.orders[2].lines[0].attributes.add(name="<i>Lot", value="<img src=x>\nL221")
    page = show(problem, small_wave[1])
    page.fill("#find", "l221")
    assert texts(page, "#pick-lists tr.chosen:visible td:nth-child(6)") == ["#N/A"]
    page.emulate_media(media="print")
    assert page.locator(".attributes:visible").inner_text() == "<i>Lot <img src=x> L221"


def ring_problem():
    """Aisles with the dock off to one side, and a one-way ring that must be walked whole."""
    corners = {"a": (0, 0), "b": (30, 0), "c": (30, 40), "d": (0, 40)}
    ring = {
        "nodes": [{"id": name, "position": {"x": x, "y": y}} for name, (x, y) in corners.items()],
        "edges": [
            {"from_id": start, "to_id": end, "length_m": length, "one_way": True}
            for start, end, length in zip("abcd", "bcda", (30, 40, 30, 40), strict=True)
        ],
        "dock_node_id": "a",
    }
    aisles = {"dock": {"x": -7, "y": 26}, "aisle_x": [8, 0, 4], "cross_aisle_y": [20, 0, 10]}
    spots = [{"id": f"L{n}", "position": {"x": n * 7 % 10, "y": n * 3 % 20}} for n in range(12)]
    lines = [{"warehouse_id": "A", "location_id": spot["id"]} for spot in spots]
    lines.append({"warehouse_id": "G", "location_id": "L"})
    return pickwave.Problem(
        warehouses=[
            {"id": "A", "aisles": aisles, "locations": spots},
            {"id": "G", "graph": ring, "locations": [{"id": "L", "node_id": "b"}]},
        ],
        orders=[{"id": f"O{n}", "lines": lines[n::3]} for n in range(3)],
        pickers=[{"id": name, "warehouse_id": name} for name in "AG"],
        batching={"max_orders": 1},
    )


def test_tours_are_drawn_along_the_walkways_at_their_true_length(show, server):
    problem = ring_problem()
    solution = pickwave.solve(problem, server=server.address, **QUICK)
    lengths, on_walkways = zip(*show(problem, solution).evaluate(MEASURE_TOURS), strict=True)
    planned = [tour.distance_m for batch in solution.plan.batches for tour in batch.tours]
    assert sorted(lengths) == pytest.approx(sorted(planned), abs=0.01)
    assert all(on_walkways)


def test_layouts_without_positions_are_sketched_and_say_so(show, server):
    problem = ring_problem()
    for node in problem.warehouses[1].graph.nodes:
        node.ClearField("position")
    problem.warehouses[0].matrix.distances_m.extend(
        abs(a - b) for a in range(13) for b in range(13)
    )
    page = show(problem, pickwave.solve(problem, server=server.address, **QUICK))
    assert [caption[:8] for caption in texts(page, "figcaption")] == ["A sketch"] * 2
    line = page.evaluate("[drawing.sites[0].dock, ...drawing.sites[0].places]")
    assert sorted(abs(x - line[0][0]) for x, _ in line) == list(range(13))


def test_an_empty_wave_has_a_report(show, server):
    problem = ring_problem()
    problem.ClearField("orders")
    page = show(problem, pickwave.solve(problem, server=server.address))
    assert "0 orders" in page.inner_text("header")


def test_ids_stay_text_and_lateness_is_explained_in_local_time(show, small_wave, awkward_ids):
    page = show(*small_wave)
    text = page.locator("main").text_content()
    for shown in awkward_ids.values():
        assert shown.replace("\x1b", r"\x1b") in text
    assert page.evaluate("[window.ran, document.images.length, document.scripts.length]") == [
        None,
        0,
        2,
    ]
    assert [text.strip() for text in texts(page, "#late td:last-child")] == [
        "It is picked in time, then waits 19 min 00 s for its truck to load.",
        "It is already due when the plan starts.",
        "Its batch is ready at 07:30, 30 s too late.",
    ]
    assert re.search("<b>lost</b>.*nowhere", texts(page, "#skipped tbody")[0])
    assert texts(page, "#pick-lists tbody td:nth-child(5)") == ["3", "1\N{EN DASH}2", "1"]


def test_each_tour_and_trip_prints_on_a_page_of_its_own(show, small_wave):
    page, counts = show(*small_wave), {}
    page.evaluate("() => { window.print = () => {}; }")
    for choice in ("overview", "tours", "tour", "trips"):
        page.locator(f"button[data-print={choice}]").dispatch_event("click")
        counts[choice] = page_count(page)
    assert (counts["tours"], counts["tour"], counts["trips"]) == (2, 1, 2)
    assert page_count(page) == counts["overview"] + 4
    assert page.locator("#tours .sheet:visible").count() == 1


@pytest.mark.parametrize(
    ("gap", "reason", "words"),
    [
        (None, "TIME_LIMIT", "No gap is proven"),
        (0.0, "OPTIMAL", "Proven optimal: no plan has a better total cost"),
        (0.0, "TIME_LIMIT", "^Proven: no plan has a better total cost, unless it defers an order"),
        (0.00001, "OPTIMAL", "within the tolerance: .* more than 0.01%"),
        (0.0401, "TIME_LIMIT", "^Proven gap: .* more than 4.1%"),
    ],
)
def test_the_gap_in_words_never_claims_more_than_is_proven(gap, reason, words):
    solution = pickwave.Solution(
        goal="GOAL_CHEAPEST",
        objective={"value": 1, "gap": gap},
        termination={"reason": f"TERMINATION_REASON_{reason}"},
    )
    assert re.search(words, describe_quality(solution, ProblemTraits()).headline)
