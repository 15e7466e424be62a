"""`pickwave ui`, as a process of its own."""

import re
import sys
import time
from urllib.parse import urlsplit

from tests.support.command import TIMEOUT_S, press_ctrl_c, start_pickwave
from tests.support.http_caller import HttpCaller


def test_the_browser_gets_the_token_but_never_on_its_command_line(tmp_path, monkeypatch):
    noted, browser = tmp_path / "url", tmp_path / "browser.py"
    browser.write_text(f"import sys\nopen({str(noted)!r}, 'w').write(sys.argv[1])")
    monkeypatch.setenv("BROWSER", f"{sys.executable} {browser} %s")
    with start_pickwave("ui", "--port", 0, "--data-dir", tmp_path / "plans") as process:
        link, url, token = re.search(
            r"((http\S+)/#token=(\S+))", process.stdout.readline()
        ).groups()
        due_at = time.monotonic() + TIMEOUT_S
        while not (noted.exists() and noted.read_text()):
            assert time.monotonic() < due_at
            time.sleep(0.05)
        given = noted.read_text()
        assert token not in given
        assert HttpCaller(given).get("/other").status == 404
        assert HttpCaller(given).get(urlsplit(given).path).headers["location"] == link

        assert b"<title>Pickwave" in HttpCaller(url).get("/").body
        assert HttpCaller(url).get("/v1/jobs").status == 401
        assert HttpCaller(url, token).get("/v1/jobs").status == 200
        press_ctrl_c(process)
        assert process.wait(TIMEOUT_S) == 0
        assert process.stderr.read() == ""
