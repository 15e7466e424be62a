"""The shortest way between two spots in aisles that may be one-way. See `tables.VISIT`."""

from pickwave_service.engine.kernels.decorators import Record, shared


@shared
def _by_cross_aisles(start: Record, end: Record, exit_y: float, entry_y: float) -> float:
    across = abs(end.x - start.x)
    if exit_y != entry_y:
        # The best aisle that leads from one to the other is the nearest on either side.
        rises = exit_y < entry_y
        left = start.up_left if rises else start.down_left
        right = start.up_right if rises else start.down_right
        across = min(start.x - left + abs(end.x - left), right - start.x + abs(end.x - right))
    length_m: float = across + abs(start.y - exit_y) + abs(exit_y - entry_y) + abs(entry_y - end.y)
    return length_m


@shared
def aisle_leg(start: Record, end: Record) -> float:
    """Metres, or at least NEVER if no way leads there."""
    if start.x == end.x:
        aisle_x = start.up_left if start.y < end.y else start.down_left
        if aisle_x == start.x or start.y == end.y:
            return float(abs(end.y - start.y))
    length_m = _by_cross_aisles(start, end, start.exit_y, end.entry_y)
    if start.exit_y != start.other_exit_y or end.entry_y != end.other_entry_y:
        length_m = min(
            length_m,
            _by_cross_aisles(start, end, start.exit_y, end.other_entry_y),
            _by_cross_aisles(start, end, start.other_exit_y, end.entry_y),
            _by_cross_aisles(start, end, start.other_exit_y, end.other_entry_y),
        )
    return length_m
