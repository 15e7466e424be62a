"""Keeps other sites in a user's browser from calling the server, and from reading it.

Such a site can send requests to any address, loopback included, but the browser names it in
`Origin`. It can also point its own name at this machine (DNS rebinding), which shows in `Host`.
"""

import ipaddress
import re

from starlette.datastructures import Headers

from pickwave._config.secret_files import bad_setting
from pickwave_service.runtime.refusals import RefusedError
from pickwave_service.server.http_edge import statuses
from pickwave_service.server.listen_address import ListenAddress

HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}
_AUTHORITY = re.compile(r"([a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")


class SiteGuard:
    def __init__(self, address: ListenAddress, hosts: str | None) -> None:
        """`hosts` is the setting. Beyond loopback and without it, any Host will do."""
        self._listed = {each.strip().lower() for each in (hosts or "").split(",")} - {""}
        for each in self._listed:
            if not _AUTHORITY.fullmatch(each):
                fault = f"expected NAME or NAME:PORT, such as planner.example.com, not {each!r}"
                raise bad_setting("--http-hosts", fault)
        self._checks_host = bool(self._listed) or address.is_loopback()
        self._names = {"localhost", address.host.lower(), *map(_name, self._listed)}

    def refusal(self, method: str, headers: Headers) -> RefusedError | None:
        host = headers.get("host", "").lower()
        if self._checks_host and not self._is_own(_name(host)):
            return statuses.unknown_host()
        # Not the scheme: a proxy may end TLS. It may also put its own Host, so listed ones count.
        for origin in headers.getlist("origin"):
            if origin.lower().partition("://")[2] not in {host, *self._listed} - {""}:
                return statuses.foreign_origin()
        # A browser sends no Origin for a picture or a script. A link to the page is welcome.
        is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link:
            return statuses.foreign_origin()
        return None

    def _is_own(self, name: str) -> bool:
        try:
            return name in self._names or ipaddress.ip_address(name.strip("[]")).is_loopback
        except ValueError:
            return False


def _name(authority: str) -> str:
    """Without the port, which a tunnel may change. Empty if it is malformed."""
    parts = _AUTHORITY.fullmatch(authority)
    return parts[1] if parts else ""
