"""What an upload can and cannot make the server do."""

import json
import tomllib

import pytest

from pickwave._importing.files import text as text_files
from pickwave_service.server.launch import start_server
from tests.support.http_caller import HttpCaller

EXPORT = ("export", "orders.csv", "Order,Location\n1,A-1\n2,B-2\n")
PLACES = "Location,X,Y\nA-1,0,2\nB-2,3,4\n"
PICKERS = "[[pickers]]\ncount = 2\n"
COORDINATES = '[[warehouses]]\nid = "W"\naisle_x = [0, 3]\ncross_aisle_y = [0, 9]\n'
SITE = f"""# Checked on the floor.
time_zone = "UTC"

[[warehouses]]
id = "W"
location_pattern = "{{aisle}}-{{bay}}"
aisle_pitch = 3  # GUESS: from the codes
bay_width = 1.2  # Measured.

{PICKERS}"""


@pytest.fixture(scope="module")
def served(server, tmp_path_factory):
    """In this process, so that the files which it opens can be watched."""
    tokens, folder = "bob=token-of-bob-0123456789", tmp_path_factory.mktemp("jobs")
    listen = {"listen": "127.0.0.1:0", "http_listen": "127.0.0.1:0"}
    with start_server(**listen, log=False, tokens=tokens, data_dir=folder) as running:
        yield running


def as_held(text, **changes):
    """The site as the browser holds it."""
    return {"name": "site.toml", "text": text, "values": tomllib.loads(text) | changes}


@pytest.fixture
def opened(monkeypatch):
    """The paths that the importer opens."""
    paths = []

    def spy(path, mode):
        paths.append(str(path))
        return open(path, mode)

    monkeypatch.setattr(text_files, "open", spy, raising=False)
    return paths


@pytest.mark.parametrize("action", ["check", "request"])
@pytest.mark.parametrize(
    "site",
    [
        COORDINATES + "locations_file = PATH\n",
        COORDINATES + '"locations\\u005ffile" = PATH\n',
        COORDINATES + 'locations_file = "places.csv"\n',
        COORDINATES + 'locations_file = "../private/places.csv"\n',
        COORDINATES.replace("[[warehouses]]", "[warehouses]") + "locations_file = PATH\n",
        'warehouses = [{ id = "W", layout_file = PATH }]\n',
    ],
)
def test_a_site_file_cannot_name_a_file_of_the_server(
    upload, opened, tmp_path, monkeypatch, action, site
):
    path = tmp_path / "private" / "places.csv"
    path.parent.mkdir()
    path.write_text(PLACES)
    monkeypatch.chdir(path.parent)
    reply = upload(
        action, EXPORT, site=as_held(site.replace("PATH", json.dumps(str(path))) + PICKERS)
    )
    assert b"which was not uploaded" in reply.body
    assert opened == []


def test_no_setting_at_all_opens_a_file(upload, opened, tmp_path):
    """Every key that the importer asks for is tried, so a new one that holds a path is found."""
    from pickwave._importing.site.section import Section

    asked, get = set(), Section.get
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Section, "get", lambda s, k, p: asked.add((s.path, k)) or get(s, k, p))
        assert upload("check", EXPORT, site=as_held(SITE)).json["faults"] == []
    assert ("warehouses[0]", "layout_file") in asked
    (tmp_path / "private").write_text(PLACES)
    for section, key in asked:
        site = as_held(SITE)
        table = site["values"]
        for part in filter(None, section.split(".")):
            table = table[part[:-3]][0] if part.endswith("[0]") else table.setdefault(part, {})
        table[key] = str(tmp_path / "private")
        assert upload("check", EXPORT, site=site).status == 200
    assert opened == []


def test_an_upload_stands_in_for_a_named_file(upload, opened):
    site = as_held(COORDINATES + 'locations_file = "C:/data/Places.csv"\n' + PICKERS)
    answer = upload("check", EXPORT, ("attachment", "places.csv", PLACES), site=site, view="site")
    assert answer.json["maps"][0]["drawing"]["places"] == [[0, 2], [3, 4]]
    assert [path.endswith("0.upload") for path in opened] == [True]


def test_a_fault_names_the_upload_and_no_path_of_the_server(upload):
    site = as_held(COORDINATES + 'locations_file = "places.csv"\n' + PICKERS)
    files = EXPORT, ("attachment", "places.csv", PLACES.replace("3,4", "three,4"))
    for action in ("check", "request"):
        body = upload(action, *files, site=site).body
        assert b"places.csv, row 3" in body
        assert b".upload" not in body


def test_an_edit_keeps_the_rest_of_the_site_file(upload):
    site = as_held(SITE)
    assert upload("check", EXPORT, site=site).json["site"]["guesses"] == {
        "warehouses[0].aisle_pitch": "from the codes"
    }
    site["values"]["warehouses"][0]["aisle_pitch"] = 4
    edited = upload("check", EXPORT, site=site).json["site"]
    assert edited["text"] == SITE.replace("3  # GUESS: from the codes", "4")


def test_text_stays_text_in_the_site_file(upload):
    name = 'W"\nlayout_file = "x"\n# \\ \x1b \u2028'
    site = as_held(SITE)
    site["values"]["warehouses"][0]["id"] = name
    assert tomllib.loads(upload("check", EXPORT, site=site).json["site"]["text"]) == site["values"]


def test_uploads_have_the_importers_limits(upload):
    large = upload("site", ("site", "site.toml", "#" * (2**20 + 1)))
    assert "larger than the limit of 1 MB" in large.violations[0]["description"]
    many = as_held(SITE, pickers=[{"id": f"p{at}", "count": 9000} for at in range(300)])
    assert (
        "more than the limit" in upload("request", EXPORT, site=many).violations[0]["description"]
    )


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]\n",
        b'{"files": [{"role": "export", "name": "a", "size": 9}]}\nshort',
        b'{"files": [7]}\n',
        b'{"site": {"name": "\\ud800"}}\n',
        b'{"site": {"name": "a", "text": "", "values": {"a": null}}}\n',
        b'{"site": {"name": "a", "text": "= =", "values": {}}}\n',
        b"[" * 100_000 + b"\n",
    ],
    ids=range(8),
)
def test_a_malformed_call_is_refused(caller, body):
    for action in ("site", "draft", "check", "request"):
        assert caller.post(f"/page/api/{action}", body).status == 400


def test_only_the_static_files_need_no_token(served):
    stranger = HttpCaller(served.http_url)
    for path in ("example", "job?id=a"):
        assert stranger.get(f"/page/api/{path}").status == 401
    for action in ("site", "draft", "check", "request"):
        assert stranger.post(f"/page/api/{action}", b"{}\n").status == 401
    assert stranger.get("/page/main.js").status == 200
    assert stranger.get("/page/../routes.py").status in (401, 404)


def test_no_inline_script_or_foreign_source_is_allowed(caller):
    for path in ("/", "/page/frame.html"):
        policy = caller.get(path).headers["content-security-policy"]
        sources = {name: rest for name, *rest in map(str.split, policy.split(";"))}
        assert sources["default-src"] == sources["base-uri"] == sources["form-action"] == ["'none'"]
        assert sources["script-src"] == sources["style-src"] == ["'self'"]
