"""The form in which every suite answers."""

from collections.abc import Iterable, Sequence

NO_FOLDER = "Left out: it needs `--folder`."


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
