"""Arrows, drop-off points and later visits, on the map and in the pick lists."""

import csv
import re
from itertools import pairwise

import pytest

import pickwave
from pickwave.generator import generate_problem
from tests.support.pages import MEASURE_TOURS, texts

QUICK = {"method": "search", "goal": "cheapest", "threads": 1, "iteration_limit": 1}
# For every tour: its warehouse, and the corners of its line in metres.
WAYS = """() => drawing.tours.map((tour) => [tour.site, maps[tour.site].layout.way(tour.stops)])"""


def drawn_lengths_match(page, solution):
    lengths, on_walkways = zip(*page.evaluate(MEASURE_TOURS), strict=True)
    planned = [tour.distance_m for batch in solution.plan.batches for tour in batch.tours]
    return all(on_walkways) and sorted(lengths) == pytest.approx(sorted(planned), abs=0.01)


@pytest.fixture(scope="module")
def second_visit(server):
    """One item lies at NEAR in two lots, which go in before and after the line at FAR."""

    def line(location, sequence_class, lot):
        place = {"warehouse_id": "W", "location_id": location, "sequence_class": sequence_class}
        return place | {"sku": "S", "attributes": [{"name": "Lot", "value": lot}]}

    aisles = {
        "aisle_x": [0, 4],
        "cross_aisle_y": [0, 20],
        "aisle_directions": ["AISLE_DIRECTION_UP", "AISLE_DIRECTION_DOWN"],
        "drop_off": {"x": 9, "y": -3},
    }
    locations = [{"id": "NEAR", "position": {"y": 5}}, {"id": "FAR", "position": {"y": 15}}]
    lines = [line("NEAR", 2, "light"), line("FAR", 1, "middle"), line("NEAR", 0, "heavy")]
    problem = pickwave.Problem(
        warehouses=[{"id": "W", "aisles": aisles, "locations": locations}],
        orders=[{"id": "O", "lines": lines}],
        pickers=[{"id": "P", "warehouse_id": "W"}],
    )
    return problem, pickwave.solve(problem, server=server.address, **QUICK)


def test_tours_follow_the_arrows_to_the_drop_off_at_their_true_length(show, server):
    problem = generate_problem("floor", 16)
    solution = pickwave.solve(problem, server=server.address, **QUICK)
    page = show(problem, solution)
    assert drawn_lengths_match(page, solution)
    for site, way in page.evaluate(WAYS):
        aisles = problem.warehouses[site].aisles
        assert way[-1] == [aisles.drop_off.x, aisles.drop_off.y]
        direction_at = dict(zip(aisles.aisle_x, aisles.aisle_directions, strict=True))
        for (x, y), (_, next_y) in pairwise(way[1:-1]):
            forbidden = "AISLE_DIRECTION_DOWN" if next_y > y else "AISLE_DIRECTION_UP"
            assert y == next_y or pickwave.AisleDirection.Name(direction_at[x]) != forbidden


def test_the_map_marks_the_arrows_the_drop_off_and_each_visit(show, second_visit):
    page = show(*second_visit)
    assert second_visit[1].plan.metrics.distance_m == 2 * 48 - 4 + 5 + 3
    assert drawn_lengths_match(page, second_visit[1])
    assert texts(page, ".map .dock text") == ["Dock", "Drop-off"]
    assert texts(page, ".map .stop text") == ["1", "2", "3"]
    arrows = re.findall(r"M[^,]+,([^L]+)L([^,]+),([^L]+)", page.get_attribute(".one-way", "d"))
    points_up = {(float(x), float(tip_y) < float(tail_y)) for tail_y, x, tip_y in arrows}
    assert [is_up for _, is_up in sorted(points_up)] == [True, False]
    assert [text.split()[-1] for text in texts(page, ".attributes")] == ["heavy", "middle", "light"]


@pytest.mark.parametrize("seed", [1, 3])
def test_every_kind_of_layout_shows_its_drop_off(show, server, seed):
    problem = generate_problem("tiny-floor", 3, seed)
    for warehouse in problem.warehouses:
        if warehouse.HasField("matrix"):
            warehouse.matrix.ends_at_drop_off = True
        elif warehouse.HasField("graph"):
            warehouse.graph.drop_off_node_id = warehouse.graph.nodes[-1].id
    page = show(problem, pickwave.solve(problem, server=server.address, **QUICK))
    assert page.locator(".drop-off").count() == len(problem.warehouses)
    ends = page.evaluate("drawing.sites.map((site) => site.dropOff)")
    ways = page.evaluate(WAYS)
    assert [way[-1] for _, way in ways] == [ends[site] for site, _ in ways] != []


def test_pick_lists_keep_a_second_visit_and_are_read_back_with_it(second_visit, server, tmp_path):
    problem, solution = second_visit
    pickwave.write_pick_lists(problem, solution, path := tmp_path / "picks.csv")
    rows = csv.DictReader(path.read_text().splitlines())
    assert [(row["stop"], row["location_id"], row["Lot"]) for row in rows] == [
        ("1", "NEAR", "heavy"),
        ("2", "FAR", "middle"),
        ("3", "NEAR", "light"),
    ]
    plan = pickwave.read_plan(path)
    audit = pickwave.evaluate(problem, plan, server=server.address, reschedule=True)
    assert list(audit.violations) == []
    assert audit.plan.metrics.distance_m == solution.plan.metrics.distance_m
