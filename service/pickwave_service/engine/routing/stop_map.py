"""One warehouse, reduced to the stops that its orders need."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import Records
from pickwave_service.engine.routing.tables import STEP


@dataclass(frozen=True, slots=True)
class StopMap:
    """See `tables.WAREHOUSE` for the fields."""

    kind: int
    stops: Records
    stop_of: dict[str, int]
    """By location id. Locations that are picked from one spot share a stop."""
    dock: int
    numbers: NDArray[np.float64]
    dock_margin: int = 0
    dock_row: int = 0
    spur_m: float = 0.0
    steps: Records = field(default_factory=lambda: np.zeros(0, STEP))
    leg_m: Callable[[int, int], float] | None = None
    """If the table of distances holds estimates: the true metres from one stop to another."""
    warnings: tuple[str, ...] = ()
    drop_off: int | None = None
    """Where tours end. Set, if only to the dock, wherever tours cannot be swept."""
    end_spur_m: float = 0.0
    rank_of: dict[str, float] = field(default_factory=dict)
    """By location id, if the layout has no way back to a lower rank."""

    @property
    def directed(self) -> bool:
        return self.drop_off is not None

    @property
    def last_stop(self) -> int:
        return self.dock if self.drop_off is None else self.drop_off
