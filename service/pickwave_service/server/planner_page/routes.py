"""The routes of the planner's page. Those under /page/api/ are internal, and free to change."""

import asyncio
from collections.abc import Callable
from functools import partial
from importlib.resources import files

from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute

from pickwave._json.encoding import encode_line
from pickwave.v1.plan_pb2 import Plan
from pickwave_service.server.handlers import job_refusals
from pickwave_service.server.http_edge.seam import Edge, HttpCall
from pickwave_service.server.planner_page.checking import check
from pickwave_service.server.planner_page.outlines import outline_of
from pickwave_service.server.planner_page.preparing import job_request, prepare
from pickwave_service.server.planner_page.sites import draft_site, edited_site, load_site
from pickwave_service.server.planner_page.static_files import static_routes
from pickwave_service.server.planner_page.uploads import (
    LARGEST_BODY_BYTES,
    Upload,
    field,
    read_upload,
)

# An import runs in the server's own process, and takes many times its file's size in memory.
_IMPORTS_AT_ONCE = 2

_Action = Callable[[Upload, Plan | None], Response]
"""It gets the plan that is to be re-planned, if there is one."""


def page_routes(edge: Edge) -> list[BaseRoute]:
    turns = asyncio.Semaphore(_IMPORTS_AT_ONCE)
    actions: dict[str, _Action] = {
        "site": lambda upload, _: JSONResponse(load_site(upload)),
        "draft": lambda upload, _: JSONResponse(draft_site(upload)),
        "check": lambda upload, previous: JSONResponse(check(upload, previous, edge.settings)),
        "request": _request,
    }
    return [
        *static_routes(),
        edge.route("/page/api/example", _example),
        edge.route("/page/api/job", _outline),
        *(
            edge.route(f"/page/api/{name}", partial(_act, action, turns), method="POST")
            for name, action in actions.items()
        ),
    ]


async def _act(action: _Action, turns: asyncio.Semaphore, call: HttpCall) -> Response:
    upload = await call.run(read_upload, await call.body(LARGEST_BODY_BYTES))
    previous = None
    if choices := field(upload.fields, "previous", dict, {}):
        _, job = await call.job(field(choices, "jobId", str))
        if not job.solution.HasField("plan"):
            raise job_refusals.no_plan(job.id)
        previous = job.solution.plan
    async with turns:
        return await call.run(action, upload, previous)


def _request(upload: Upload, previous: Plan | None) -> Response:
    """The browser submits it to /v1/jobs, so that it passes the same checks as any other."""
    prepared = prepare(upload, edited_site(upload), previous)
    request = job_request(prepared, upload.one("export").name)
    return Response(encode_line(request), media_type="application/json")


async def _outline(call: HttpCall) -> Response:
    request, job = await call.job(call.request.query_params.get("id", ""))
    return JSONResponse(await call.run(outline_of, request, job))


async def _example(_call: HttpCall) -> Response:
    """The later export has the same orders, and some that came in during the morning."""
    orders, site, arrivals = (
        (files(__package__) / "example" / name).read_text("utf-8")
        for name in ("orders.csv", "site.toml", "later_orders.csv")
    )
    later = orders + arrivals.partition("\n")[2]
    return JSONResponse(
        {
            "site": {"name": "example-site.toml", "text": site},
            "orders": {"name": "example.csv", "text": orders},
            "later": {"name": "example-later.csv", "text": later},
        }
    )
