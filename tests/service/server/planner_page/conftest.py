import json

import pytest

from tests.support.http_caller import HttpCaller
from tests.support.served import serve


@pytest.fixture(scope="module")
def served(server, tmp_path_factory):
    """With jobs, and the tokens of two planners. `server` has compiled the kernels."""
    tokens = "ann=token-of-ann-0123456789,bob=token-of-bob-0123456789"
    folder = tmp_path_factory.mktemp("page")
    with serve(folder, "--http-listen", "127.0.0.1:0", PICKWAVE_TOKENS=tokens) as running:
        yield running


@pytest.fixture
def caller(served):
    return HttpCaller(served.http_url, "token-of-bob-0123456789")


@pytest.fixture
def upload(caller):
    """Calls one of the page's routes as the page does. A file is its role, name and text."""

    def send(action, *files, **fields):
        contents = [text.encode() for _, _, text in files]
        listed = [
            {"role": role, "name": name, "size": len(content)}
            for (role, name, _), content in zip(files, contents, strict=True)
        ]
        body = b"".join([json.dumps(fields | {"files": listed}).encode(), b"\n", *contents])
        return caller.post(f"/page/api/{action}", body, content_type="application/octet-stream")

    return send


@pytest.fixture
def page(browser, served):
    """Signed in by link. Fails the test on any console message, script error or outside request."""
    context, complaints = browser.new_context(timezone_id="Europe/Berlin"), []
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    url = served.http_url
    page.on("request", lambda sent: url in sent.url or complaints.append(sent.url))
    page.goto(f"{url}/#token=token-of-ann-0123456789")
    page.get_by_text("Recent plans").wait_for()
    yield page
    context.close()
    assert not complaints
