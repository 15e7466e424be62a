"""Floor rules from a site file to a plan, and their price, through the commands."""

import csv
import io
import json

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from tests.support.command import ROOT
from tests.support.exports import site_text

GROCERY = ROOT / "examples" / "grocery"
# Both bins are 5 m up a 20 m aisle, so a tour walks 10 m, or 46 m by the arrows.
EXPORT = "Order,Bin,Qty\n1,A-3-4,1\n2,A-3-5,1"
AISLES = """
location_pattern = "{aisle}-{bay}-{level}"
aisle_count = 2
aisle_pitch = 3
bay_width = 2
bays_per_aisle = 10
aisle_directions = { up = "A", down = "B" }
"""
TOP = 'batching.max_orders = 1\n[[floor_rules]]\nlevel = "4+"\nrequired_skills = "reach"'
# A tour costs 2 a metre with the reach truck, and 1 on foot.
PICKERS = 'id = "driver"\nskills = "reach"\ncost_per_m = 2\n[[pickers]]\nid = "walker"'
SITE = site_text(TOP, AISLES) + PICKERS


@pytest.fixture
def run(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(command, *flags, export=EXPORT, site=SITE):
        (tmp_path / "orders.csv").write_text(export)
        (tmp_path / "site.toml").write_text(site)
        words = [command, "orders.csv", "--site", "site.toml", "--server", server.address, *flags]
        return CliRunner().invoke(app, words, catch_exceptions=False)

    return invoke


def test_an_order_that_nobody_may_pick_is_refused_or_skipped_with_skill_and_location(run):
    given = {"export": EXPORT + "\n3,B-1-1,1", "site": SITE.replace('\nskills = "reach"', "")}
    refused = run("solve", **given)
    assert refused.exit_code == 2
    assert "location 'A-3-5' needs the skill 'reach'" in " ".join(refused.stderr.split())
    assert "row 3" in refused.stderr
    plan = json.loads(run("solve", "--skip-invalid-orders", **given).stdout)["plan"]
    assert [batch["order_ids"] for batch in plan["batches"]] == [["3"]]
    assert [order["order_id"] for order in plan["skipped_orders"]] == ["1", "2"]
    assert "location 'A-3-4' needs the skill 'reach'" in json.dumps(plan["skipped_orders"][0])


def test_whatif_prices_the_arrows_and_a_trained_picker(run, server, tmp_path):
    flags = ("--without", "One-way aisles", "--train", "1", "--skill", "reach")
    done = run("whatif", *flags, "-o", "w.csv", "--plans", "plans", "--plot", "w.svg")
    assert done.exit_code == 0, done.stderr
    for answer in (
        "What do the one-way aisles cost?\n"
        "  Found: without them, the cheapest plan costs 144.00 less (78.3%) and walks 72 m less.\n",
        "Proven: the best plans save 144.00.",
        "What does training 1 picker in each warehouse for reach buy?\n"
        "  Found: with it, the cheapest plan costs 92.00 less (50.0%) and walks the same.\n",
    ):
        assert answer in done.stderr
    rows = csv.DictReader(io.StringIO((tmp_path / "w.csv").read_text()))
    assert [(row["skill"], row["lifted_rule"], float(row["total_cost"])) for row in rows] == [
        ("", "", 184),
        ("reach", "", 92),
        ("", "one-way-aisles", 40),
    ]
    assert "one-way aisles" in (tmp_path / "w.svg").read_text()


def test_each_rows_plans_solve_the_problem_that_the_sdk_gives_for_it(server):
    problem = pickwave.import_orders(GROCERY / "orders.csv", site=GROCERY / "site.toml").problem
    variations = [
        pickwave.vary("rules"),
        pickwave.vary("training", [1], skill="reach"),
        pickwave.vary("pickers", [2], skill="reach"),
    ]
    options = {"method": "search", "threads": 1, "iteration_limit": 1, "time_limit": 600}
    with pickwave.Client(server.address) as client:
        what_if = client.what_if(problem, variations, include_solutions=True, **options)
        for row in what_if.rows:
            plan = row.on_time.solution.plan
            audit = client.evaluate(pickwave.variant_problem(problem, row), plan)
            assert list(audit.violations) == []
    assert len(pickwave.what_if_answers(what_if)) == len(what_if.rows) == 9


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--without", "arrows"), "--without: 'arrows' is not one of one-way-aisles"),
        (("--without", "batch-groups"), "no batch groups to lift. It has one-way aisles"),
        (("--train", "1"), "--skill: Variation 1: training needs a skill"),
        (("--train", "1", "--skill", "raech"), "The pickers have 'reach'"),
        (("--train", "2", "--skill", "reach"), "--train: Variation 1: 2 would be trained"),
        (("--skill", "reach"), "it needs --pickers or --train"),
    ],
)
def test_a_rule_or_a_skill_that_cannot_be_priced_is_refused(run, flags, message):
    done = run("whatif", *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in " ".join(done.stderr.split())


def test_the_grocery_example_keeps_every_rule_and_every_cut_off(server):
    imported = pickwave.import_orders(GROCERY / "orders.csv", site=GROCERY / "site.toml")
    assert imported.warnings == ()
    problem, limits = imported.problem, {"threads": 1, "iteration_limit": 50, "time_limit": 600}
    with pickwave.Client(server.address) as client:
        plan = client.solve(problem, options=imported.options, method="search", **limits).plan
        assert list(client.evaluate(problem, plan).violations) == []
    assert (list(plan.missed_orders), list(plan.deferred_orders)) == ([], [])
    groups = {order.id: order.batch_group for order in problem.orders}
    assert {frozenset(map(groups.get, batch.order_ids)) for batch in plan.batches} == {
        frozenset({"food"}),
        frozenset({"chemicals"}),
    }
    high_pickers = {
        tour.picker_id
        for batch in plan.batches
        for tour in batch.tours
        if any(stop.location_id.endswith(("-4", "-5")) for stop in tour.stops)
    }
    assert high_pickers == {"reach-truck"}
