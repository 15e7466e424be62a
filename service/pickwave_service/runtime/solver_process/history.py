"""A bounded record of how a solve's plan and bounds improved."""

from pickwave_service.domain.solution import Progress

MAX_POINTS = 120


class History:
    """Keeps each phase's first and last point, and thins the others where they are densest."""

    def __init__(self) -> None:
        self.points: tuple[Progress, ...] = ()
        """Replaced whole, so that any thread may read it."""

    def add(self, progress: Progress) -> None:
        if progress.objective.value is None:
            return
        points = list(self.points)
        # Of a run of equal points, only the first and the latest are kept.
        if len(points) > 1 and all(_is_same(point, progress) for point in points[-2:]):
            points.pop()
        points.append(progress)
        if len(points) > MAX_POINTS:
            inner = [i for i in range(1, MAX_POINTS) if points[i - 1].phase is points[i + 1].phase]
            del points[min(inner, key=lambda i: _spacing(points[i - 1], points[i + 1]))]
        self.points = tuple(points)


def _is_same(one: Progress, other: Progress) -> bool:
    return (one.phase, one.objective, one.service) == (other.phase, other.objective, other.service)


def _spacing(before: Progress, after: Progress) -> float:
    """Distance on a square-root scale of time, since most improvements come early."""
    return float(after.elapsed_s**0.5 - before.elapsed_s**0.5)
