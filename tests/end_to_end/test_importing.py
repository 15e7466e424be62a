"""From an export to a plan, through the commands."""

import json

from typer.testing import CliRunner

from pickwave.cli.main import app
from tests.support.command import run_pickwave
from tests.support.exports import AISLES, ORDERS, SITE, site_text


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin)


def files(folder, export, site):
    (folder / "orders.csv").write_text(export)
    (folder / "site.toml").write_text(site)
    return folder / "orders.csv", "--site", folder / "site.toml"


def test_the_example_is_planned_with_every_line(server):
    flags = ("--server", server.address, "--goal", "fastest", "--time-limit", 0.5)
    done = run_pickwave("solve", ORDERS, "--site", SITE, *flags)
    assert done.returncode == 0, done.stderr
    tours = [
        tour for batch in json.loads(done.stdout)["plan"]["batches"] for tour in batch["tours"]
    ]
    picks = [pick for tour in tours for stop in tour["stops"] for pick in stop["picks"]]
    rows = [line.split(",")[:3] for line in ORDERS.read_text(encoding="utf-8").splitlines()[1:]]
    assert sorted([x["order_id"], x["line_id"], x["sku"]] for x in picks) == sorted(rows)


def test_init_then_import_from_standard_input(tmp_path):
    site = tmp_path / "site.toml"
    drafted = run("init", "-", "--output", site, stdin=ORDERS.read_bytes())
    assert "This site file imports 120 orders" in drafted.stderr
    start = ("--start-time", "2026-03-16 05:00Z")
    problem = json.loads(
        run("import", "-", "--site", site, *start, stdin=ORDERS.read_bytes()).stdout
    )
    assert (len(problem["orders"]), problem["start_time"]) == (120, "2026-03-16T05:00:00Z")


def test_no_input_and_no_edited_site_file_is_overwritten(tmp_path):
    site = site_text("", AISLES + '\nlocations_file = "bins.csv"')
    source = files(tmp_path, "Order,Bin\n1,P", site)
    (tmp_path / "bins.csv").write_text("Bin,X,Y\nP,0,1")
    before = {path: path.read_text() for path in tmp_path.iterdir()}
    for path in before:
        assert run("import", *source, "--output", path).exit_code == 2
        assert run("init", source[0], "--output", path).exit_code == 2
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before


def test_an_export_without_a_site_file_says_what_to_do():
    done = run("validate", ORDERS)
    assert done.exit_code == 2
    assert "needs --site" in done.stderr


def test_a_servers_violation_names_the_rows(server, tmp_path):
    export = "Order,Bin,Qty\n1,A-1,1\nbig\x1b,A-1,6\nbig\x1b,A-2,6"
    source = files(tmp_path, export, site_text() + "capacity.units = 10")
    for command in ("validate", "solve"):
        done = run(command, *source, "--server", server.address)
        assert done.exit_code == 2
        assert "orders.csv, rows 3-4: Order 'big\\x1b': no picker" in done.stderr


def test_faulty_rows_cost_only_their_orders_when_skipping(server, tmp_path):
    source = files(tmp_path, "Order,Bin,Qty\n1,A-1,two\n2,DOCK,1\n3,A-2,1", site_text())
    flags = ("--server", server.address, "--skip-invalid-orders", "--time-limit", 1)
    done = run("solve", *source, *flags, "--progress", "jsonl")
    plan = json.loads(done.stdout)["plan"]
    assert [each["order_id"] for each in plan["skipped_orders"]] == ["1", "2"]
    assert plan["batches"][0]["order_ids"] == ["3"]
    assert all("phase" in json.loads(line) for line in done.stderr.splitlines())
    assert "Warning: " in run("import", *source, "--skip-invalid-orders").stderr


def test_each_summary_shows_the_start_and_the_columns(server, tmp_path):
    source = files(tmp_path, "Order,Bin,Qty,Colour\n1,A-1,1,red", site_text())
    remote = ("--server", server.address)
    for command in (("import",), ("validate", *remote), ("solve", *remote, "--time-limit", 1)):
        shown = " ".join(run(command[0], *source, *command[1:]).stderr.split())
        assert "Start Mon 2026-03-16 06:00 CET" in shown
        assert 'Columns order = "Order", quantity = "Qty", location = "Bin"' in shown
        assert 'Not read "Colour"' in shown
