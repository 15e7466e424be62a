"""Another site in the user's browser can neither call the server nor read it."""

import pytest
from starlette.datastructures import Headers

from pickwave import InvalidInputError
from pickwave._config.settings import ServerSettings
from pickwave_service.server.access import Access
from pickwave_service.server.http_edge.guards import SiteGuard
from pickwave_service.server.listen_address import ListenAddress

PATHS = ("/", "/page/main.js", "/v1/jobs", "/openapi.json", "/none")
LOOPBACK, EVERYWHERE = ListenAddress("127.0.0.1", 0), ListenAddress("0.0.0.0", 0)


@pytest.mark.parametrize(
    "host", ["shop.example", "localhost.shop.example", "127.0.0.1.shop.example", "a@localhost", ""]
)
def test_a_foreign_host_is_refused(wms, host):
    for path in PATHS:
        assert wms.get(path, host=host).refusal == (403, "UNKNOWN_HOST")


@pytest.mark.parametrize("host", ["localhost:9000", "LOCALHOST", "127.0.0.1:9000", "[::1]:9000"])
def test_loopback_has_several_names_and_a_tunnel_any_port(wms, host):
    assert wms.get("/v1/jobs", host=host, origin=f"http://{host}").status == 200


@pytest.mark.parametrize("origin", ["https://shop.example", "null", "http://127.0.0.1:1", ""])
def test_a_foreign_origin_is_refused_and_gets_no_cors_header(wms, origin):
    for method in ("GET", "POST", "OPTIONS"):
        reply = wms.call(method, "/v1/jobs", origin=origin)
        assert reply.refusal == (403, "FOREIGN_ORIGIN")
        assert "access-control" not in str(reply.headers)


def test_another_site_may_link_to_the_page_but_not_embed_it(wms):
    def fetched_as(kind):
        return wms.get("/", sec_fetch_site="cross-site", sec_fetch_dest=kind).status

    assert [fetched_as(kind) for kind in ("document", "iframe", "script")] == [200, 403, 403]


@pytest.mark.parametrize("path", PATHS)
def test_every_answer_has_a_strict_policy(wms, path):
    headers = wms.get(path).headers
    policy = headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert headers["x-content-type-options"] == "nosniff"
    assert headers["x-request-id"]


def test_an_unknown_path_or_method_gets_a_status(wms):
    for path in ("/v1/jobs/", "/page/../routes.py", "/page/%2e%2e%2froutes.py", "/%ff"):
        assert wms.get(path).refusal == (404, "UNKNOWN_ROUTE")
    reply = wms.call("PUT", "/v1/jobs")
    assert (reply.refusal, reply.headers["allow"]) == ((405, "WRONG_METHOD"), "GET, HEAD, POST")


def test_listed_hosts_are_answered_as_through_a_proxy():
    def allows(address, hosts, **headers):
        return SiteGuard(address, hosts).refusal("POST", Headers(headers)) is None

    name, origin = "planner.example", "https://planner.example"
    assert allows(LOOPBACK, f"other.example, {name}", host=name, origin=origin)
    assert allows(LOOPBACK, name, host="127.0.0.1:8080", origin=origin)
    assert allows(EVERYWHERE, None, host=name, origin=origin)
    assert not allows(EVERYWHERE, None, host=name, origin="https://shop.example")
    assert not allows(EVERYWHERE, name, host="shop.example")
    with pytest.raises(InvalidInputError, match="--http-hosts: expected NAME"):
        SiteGuard(LOOPBACK, origin)


def test_beyond_loopback_http_needs_authentication_or_consent():
    def access(**settings):
        """Judges the address without binding it."""
        return Access(ServerSettings(**settings), LOOPBACK, EVERYWHERE)

    with pytest.raises(InvalidInputError, match=r"--http-listen: .*--allow-unauthenticated"):
        access()
    assert "anyone" in access(allow_unauthenticated=True).http_warning
    assert "unencrypted" in access(tokens="wms=secret-of-the-wms").http_warning
