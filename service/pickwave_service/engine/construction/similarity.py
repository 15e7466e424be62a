"""Sorts orders so that those which would share a batch well come next to each other."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import Wave

_MOST_WAREHOUSES_COMPARED = 8


def similar_first(wave: Wave, orders: NDArray[np.int32]) -> NDArray[np.int32]:
    """By the warehouses visited, and then by how far along their sweeps the last stops lie."""
    lines = wave.parts["lines"][orders]
    busiest = np.argsort(-lines.sum(axis=0), kind="stable")[:_MOST_WAREHOUSES_COMPARED]
    return orders[np.lexsort([wave.reach[orders].sum(axis=1), *(lines[:, busiest] > 0).T])]
