"""Where locations end up, against positions worked out by hand."""

import pytest

import pickwave
from tests.support.exports import AISLES, GRID, faults, imported, lines_of, positions_of, site_text


def export_of(*codes):
    return "Order,Bin\n" + "".join(f"1,{code}\n" for code in codes)


def placed(warehouse, *codes, top=""):
    result = imported(export_of(*codes), site_text(top, warehouse))
    layout = result.problem.warehouses[0].aisles
    return list(positions_of(result).values()), list(layout.aisle_x), list(layout.cross_aisle_y)


def test_cross_aisles_part_the_blocks():
    warehouse = GRID + "bays_per_block = 3\ncross_aisle_width = 4\naisle_count = 4"
    assert placed(warehouse, "A-1", "b-03", "C-4", "A-8") == (
        [(0, 3), (3, 7), (6, 13), (0, 25)],
        [0, 3, 6, 9],
        [0, 10, 20, 28],
    )


@pytest.mark.parametrize(
    ("numbering", "ys", "end"),
    [
        ("sequential", [1, 3, 15, 1], 16),
        ("alternating", [1, 1, 7, 1], 8),
        ("u-shaped", [1, 3, 1, 1], 8),
        ("serpentine", [1, 3, 15, 15], 16),
    ],
)
def test_bay_numberings(numbering, ys, end):
    warehouse = GRID + f'bay_numbering = "{numbering}"'
    positions, _, cross_aisles = placed(warehouse, "A-1", "A-2", "A-8", "B-1")
    assert ([y for _, y in positions], cross_aisles) == (ys, [0, end])


@pytest.mark.parametrize(
    ("pattern", "code", "more"),
    [
        ("{aisle}-{bay}-{level}", "C-04-11", ""),
        ("{zone}-{aisle}-{bay}-{level}", "01-03-04-4", ""),
        ("A{aisle:2}{bay:2}*", "A0304504", ""),
        ("{aisle}{bay}{shelf}", "C4b", ""),
        ("{bay}.{aisle}", "13.AC", 'first_aisle = "AA"\nfirst_bay = 10'),
        ("{aisle}-{bay}", "F-4", "racks_per_aisle = 2"),
        ("{aisle}-{bay}", "N2-4", 'aisles = ["S1", "S2", ["N1", "N2"]]'),
    ],
)
def test_patterns_find_the_third_aisle_and_the_fourth_bay(pattern, code, more):
    assert placed(GRID.replace("{aisle}-{bay}", pattern) + more, code)[0] == [(6, 7)]


def test_lengths_in_any_unit_give_one_layout():
    warehouse = 'location_pattern = "{{aisle}}-{{bay}}"\naisle_pitch = {}\nbay_width = {}'
    expected = ([(3.048, 2.286)], [0, 3.048], [0, 3.048])
    assert placed(warehouse.format(3.048, 1.524), "B-2") == expected
    assert placed(warehouse.format(304.8, 152.4), "B-2", top='length_unit = "cm"') == expected
    assert placed(warehouse.format(10, '"60 in"'), "B-2", top='length_unit = "feet"') == expected


def test_uneven_aisles_and_an_open_end():
    warehouse = 'location_pattern = "{aisle}-{bay}"\naisle_x = [9, 4.5, 1]\nbay_width = 1'
    assert placed(warehouse, "B-5") == ([(4.5, 4.5)], [9, 4.5, 1], [0, 5])
    assert "bays_per_aisle" in str(imported(export_of("B-5"), site_text("", warehouse)).warnings)
    assert "beyond an aisle_count of 3" in faults(export_of("D-1"), site_text("", warehouse))[0]


@pytest.mark.parametrize(
    "columns",
    ["X;Y\n1;P;2,5;10", "x_cm;Y (cm)\n1;P;250;1000", "Coord\n1;P;[2.500, 10]", 'XY\n1;P;"2,5;10"'],
)
def test_coordinates_in_the_export(columns):
    result = imported(f"Order;Bin;{columns}", site_text("", AISLES))
    assert positions_of(result) == {"P": (2.5, 10)}


def test_faulty_coordinates():
    export = "Order,Bin,X,Y\n1,P,0,1\n1,P,0,2\n1,Q,0,21\n1,R,,\n1,P,,"
    moved, outside, unplaced = faults(export, site_text("", AISLES))
    assert "row 3" in moved
    assert "other coordinates in row 2" in moved
    assert "y = 21 m, outside the aisles" in outside
    assert '"R" in warehouse "W" has no coordinates' in unplaced
    assert "nothing places the locations" in faults(export_of("P"), site_text("", AISLES))[0]
    far = imported("Order,Bin,X,Y\n1,P,300,1", site_text("", AISLES))
    assert "297 m from the nearest aisle" in str(far.warnings)


def import_in(folder, export, warehouse):
    (folder / "site.toml").write_text(site_text("", warehouse))
    (folder / "orders.csv").write_text(export)
    return pickwave.import_orders(folder / "orders.csv", site=folder / "site.toml")


def test_a_locations_file_beside_the_site_file(tmp_path):
    bins = "Bins\nWarehouse\tPlace\tX\tY\nw\t007\t3\t1,5\nV\t007\t9\t9\nW\tA-1\t0\t5\nW\tZ\t0\t0"
    (tmp_path / "bins.txt").write_text(bins, encoding="utf-16")
    file = '\nlocations_file = "bins.txt"\nlocations_format.columns.location = "Place"'
    assert positions_of(import_in(tmp_path, export_of("007"), AISLES + file)) == {"007": (3, 1.5)}
    beside_a_pattern = import_in(tmp_path, export_of("A-1", "A-2"), GRID + file)
    assert positions_of(beside_a_pattern) == {"A-1": (0, 5), "A-2": (0, 3)}
    with pytest.raises(pickwave.InvalidInputError, match=r"row 2.*lost its leading zeros"):
        import_in(tmp_path, export_of("7"), AISLES + file)


def test_a_layout_file_gives_any_kind_of_layout(tmp_path):
    (tmp_path / "w.json").write_text(
        '{"locations": [{"id": "P"}], "matrix": {"distances_m": [0, 4, 5, 0]}}'
    )
    result = import_in(tmp_path, export_of("p"), 'layout_file = "w.json"')
    assert result.problem.warehouses[0].matrix.distances_m == [0, 4, 5, 0]
    assert (lines_of(result)[0].warehouse_id, lines_of(result)[0].location_id) == ("W", "P")


def test_a_line_without_a_warehouse_goes_where_its_code_alone_fits():
    cold = f'[[warehouses]]\nid = "COLD"{GRID.replace("{aisle}-", "K{aisle:1}")}'
    result = imported(export_of("K12", "B-2"), site_text(cold))
    assert [line.warehouse_id for line in lines_of(result)] == ["COLD", "W"]
    twin = site_text(f'[[warehouses]]\nid = "V"{GRID}')
    assert 'fits each of "V", "W"' in faults(export_of("B-2"), twin)[0]
    assert '"X" is not in the site file' in faults("Order,Bin,WH\n1,B-2,X", twin)[0]
