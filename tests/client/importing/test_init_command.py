"""`pickwave init` takes columns and a list of locations, and says whether its draft works."""

import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from tests.support.exports import positions_of


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(export, *flags, locations=None):
    Path("orders.csv").write_text(export)
    if locations:
        Path("bins.csv").write_text(locations)
        flags += ("--locations", "bins.csv")
    return CliRunner().invoke(app, ["init", "orders.csv", *flags])


def test_columns_are_named_joined_and_ignored():
    settings = ("order=Job=Id", "location=Lane", "location=Spot", "due_time=false")
    done = init("Job=Id,Lane,Spot,Due\n1,A,12,soon", *(f"--column={each}" for each in settings))
    columns = {"order": "Job=Id", "location": ["Lane", "Spot"], "due_time": False}
    assert tomllib.loads(done.stdout)["columns"] == columns
    assert "imports 1 order." in done.stderr


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--column", "Job"], "expected ROLE=HEADER"),
        (["--column", "order="], "give it a column's header"),
        (["--locations", "none.csv"], "cannot read none.csv"),
    ],
)
def test_a_bad_flag_writes_nothing(flags, text):
    done = init("Order,Bin\n1,A-1", "--output", "site.toml", *flags)
    assert (done.exit_code, Path("site.toml").exists()) == (2, False)
    assert text in done.stderr


@pytest.mark.parametrize(
    "rows",
    [
        ["Z1-01-02-1,", "Z2-01-02-1,", "Z1-03-04-1,"],
        ["WH/Stock/A-01,", "WH/Cold/A-01,"],
        ["Zone A/Row 1/Shelf 3,", "Zone B/Row 1/Shelf 3,", "Zone B/Row 2/Shelf 4,"],
        ["1-03-02,", "1-03-40,", "2-04-17,"],
        ["Level 1 Aisle 1 Bay 1,", "Level 2 Aisle 1 Bay 1,", "Level 2 Aisle 2 Bay 3,"],
        ["A-1,", "A-A,", "B-2,"],
        ["A-1,North", "A-1,South"],
    ],
)
def test_a_draft_that_merges_bins_is_not_said_to_work(rows):
    done = init("Order,Bin,Location\n" + "".join(f"1,{row}\n" for row in rows))
    assert "not ready" in done.stderr
    assert "imports" not in done.stderr
    assert "# TODO" in done.stdout


@pytest.mark.parametrize(
    "export",
    [
        "Row,Order,Bin\n1,7,A-1\n2,8,A-1",
        "Order,Storage Location,Source Storage Bin\n7,0001,A-1\n8,0002,A-1\n8,0002,B-1",
        "Order,Bin\n7,A-01-1\n8,A-01-2\n8,B-02-1",
    ],
)
def test_lines_that_share_a_bay_raise_no_doubt(export):
    assert "imports 2 orders." in init(export).stderr


def test_a_stock_area_named_as_the_location_is_not_said_to_work():
    export = "Order,Storage Location,Source Storage Bin\n1,0001,A-1\n1,0001,B-2"
    done = init(export, "--column", "location=Storage Location")
    assert "not ready" in done.stderr
    assert '"Source Storage Bin" has both "A-1" and "B-2"' in done.stdout


def test_coordinates_come_from_the_list_wherever_the_site_file_is_saved():
    Path("sites").mkdir()
    bins = "Place;East;North\nOAK;0;200\nELM;300;900\nASH;600;1500"
    names = ("--column", "locations.x=East", "--column", "locations.y=North")
    done = init("Order,Bin\n1,ELM", "-o", "sites/site.toml", *names, locations=bins)
    assert "imports 1 order." in done.stderr
    assert 'locations_file = "../bins.csv"' in Path("sites/site.toml").read_text()
    Path("tomorrow.csv").write_text("Order,Bin\n2,ASH")
    result = pickwave.import_orders("tomorrow.csv", site="sites/site.toml")
    assert positions_of(result) == {"ASH": (6, 15)}
    assert result.problem.warehouses[0].aisles.aisle_x == [0, 3, 6]


def test_each_warehouse_takes_its_own_rows_of_the_list():
    bins = "Warehouse,Bin,X,Y\nN,P,0,2\nN,Q,4,8\nS,P,10,20\nS,R,13,30"
    Path("site.toml").write_text(init("Order,Warehouse,Bin\n1,N,P\n1,S,P", locations=bins).stdout)
    result = pickwave.import_orders("orders.csv", site="site.toml")
    assert [positions_of(result, at) for at in (0, 1)] == [{"P": (0, 2)}, {"P": (10, 20)}]


@pytest.mark.parametrize(
    "bins", ["Code\nA-01\nB-02\nF-40", "Bin,X,Y\nA-01,0,0\nB-02,0,0\nF-40,0,0"]
)
def test_a_list_without_coordinates_gives_the_whole_extent(bins):
    [warehouse] = tomllib.loads(init("Order,Bin\n1,B-02", locations=bins).stdout)["warehouses"]
    assert warehouse["bays_per_aisle"] == 40
    assert "locations_file" not in warehouse


def test_a_location_that_the_list_lacks_is_told():
    done = init("Order,Bin\n1,FIR", locations="Bin,X,Y\nOAK,0,2\nELM,3,9")
    assert 'TODO: the list of locations lacks "FIR"' in done.stdout
    assert "1 fault to mend" in done.stderr
