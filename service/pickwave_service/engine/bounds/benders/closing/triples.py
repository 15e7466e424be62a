"""Subset-row cuts (Jepsen et al. 2008): of any three orders, only one batch can hold two."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers

_LEAST_VIOLATION, _MOST_AN_ORDER = 0.03, 2


def violated_triples(
    holdings: NDArray[np.float64], weights: NDArray[np.float64], most: int
) -> list[Numbers]:
    """For a fractional solution, given by batch and order. The worst come first."""
    together, found = holdings.T @ (holdings * weights[:, None]), {}
    for order in range(len(together)):
        near = order + 1 + np.flatnonzero(together[order, order + 1 :] > 1e-6)
        rows = holdings[:, order] > 0
        own = holdings[rows][:, near]
        loads = together[order, near] + together[order, near, None] + together[np.ix_(near, near)]
        loads = np.triu(loads - 2 * own.T @ (own * weights[rows, None]), 1)
        for at in np.argsort(-loads, axis=None, kind="stable")[:most].tolist():
            second, third = divmod(at, len(near))
            if loads[second, third] < 1 + _LEAST_VIOLATION:
                break
            found[order, int(near[second]), int(near[third])] = loads[second, third]
    chosen: list[Numbers] = []
    uses = np.zeros(len(together))
    for triple in sorted(found, key=lambda triple: -found[triple]):
        if len(chosen) < most and uses[list(triple)].max() < _MOST_AN_ORDER:
            chosen.append(triple)
            uses[list(triple)] += 1
    return chosen
