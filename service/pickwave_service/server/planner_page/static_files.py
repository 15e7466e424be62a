"""Serves the page's own files, and those that it shares with the report."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from starlette.responses import Response
from starlette.routing import Route

# Not from the system's table, which on Windows may call a script plain text.
_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_SHARED = ("map.js", "report.js", "report.css")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; base-uri 'none'; form-action 'none'"
)
_POLICIES = {
    # With trusted types required and none allowed, no script can turn text into markup.
    "index.html": f"{_POLICY}; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
    # The report places its bars by `style` attributes, which can neither run nor load anything.
    "frame.html": f"{_POLICY}; style-src-attr 'unsafe-inline'; frame-ancestors 'self'",
}


def static_routes() -> list[Route]:
    """One for each file, so that no part of a request is ever used as a path."""
    own, report = files(__package__) / "static", files("pickwave._documents") / "page"
    served = [file for file in own.iterdir() if file.name.rpartition(".")[2] in _MEDIA_TYPES]
    return [
        *(_route("/" if f.name == "index.html" else f"/page/{f.name}", f) for f in served),
        *(_route(f"/page/report/{name}", report / name) for name in _SHARED),
    ]


def _route(path: str, file: Traversable) -> Route:
    content, media_type = file.read_bytes(), _MEDIA_TYPES[file.name.rpartition(".")[2]]
    headers = {"content-security-policy": _POLICIES[file.name]} if file.name in _POLICIES else {}

    async def answer(_request: object) -> Response:
        return Response(content, headers=headers, media_type=media_type)

    return Route(path, answer)
