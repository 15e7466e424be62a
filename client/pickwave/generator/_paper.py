"""Problems of the sizes in Table 1 of Nikkhoo et al. (2023), which publishes no data."""

from random import Random

from pickwave.generator import _site
from pickwave.v1.problem_pb2 import Batching, Problem

# Locations in each warehouse, orders, most batches, pickers in all, trucks.
PAPER_SIZES = [
    (20, 10, 3, 3, 1), (20, 13, 4, 3, 2), (25, 15, 5, 3, 2), (30, 18, 6, 3, 2), (30, 20, 6, 3, 2),
    (40, 23, 7, 3, 2), (40, 25, 9, 3, 2), (40, 27, 9, 4, 3), (45, 28, 10, 4, 3), (45, 30, 10, 4, 3),
    (50, 35, 10, 4, 3), (50, 40, 12, 4, 3), (50, 45, 14, 4, 4), (55, 50, 15, 4, 4),
    (60, 50, 15, 5, 4), (70, 55, 18, 5, 4), (80, 61, 18, 7, 4), (85, 65, 20, 7, 5),
    (95, 70, 20, 7, 5), (100, 75, 22, 8, 5), (105, 80, 25, 8, 6), (110, 84, 30, 8, 6),
    (120, 90, 34, 9, 6), (120, 95, 34, 10, 7), (130, 100, 36, 10, 7), (135, 110, 40, 12, 7),
    (135, 115, 45, 12, 8), (140, 120, 50, 15, 8), (145, 126, 55, 18, 9), (150, 130, 60, 20, 9),
    (155, 135, 65, 20, 10), (160, 140, 65, 20, 10), (165, 145, 70, 24, 10), (170, 148, 70, 24, 11),
    (170, 150, 73, 24, 11), (175, 155, 75, 26, 11), (180, 160, 75, 26, 11), (185, 165, 80, 30, 12),
    (190, 170, 80, 30, 12), (200, 175, 85, 30, 13), (210, 180, 85, 32, 13), (220, 185, 90, 32, 14),
    (230, 190, 90, 35, 14), (240, 195, 95, 35, 15), (250, 200, 95, 40, 15),
]  # fmt: skip


def paper_problem(rng: Random, row: int) -> Problem:
    locations, orders, batches, pickers, trucks = PAPER_SIZES[row - 1]
    warehouses = [
        _site.aisle_warehouse(rng, f"W{i + 1}", aisles=10 + 2 * i, blocks=1, locations=locations)
        for i in range(3)
    ]
    return Problem(
        start_time=_site.after_start(0),
        warehouses=warehouses,
        orders=_site.skewed_orders(rng, warehouses, orders, range(2, 9)),
        pickers=_site.walking_pickers(pickers, warehouses),
        trucks=_site.mixed_fleet(trucks),
        destinations=[_site.destination("DC", 900, 900)],
        batching=Batching(max_orders=4, max_batches=batches),
    )
