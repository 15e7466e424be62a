"""Fills in the report's page."""

import base64
import hashlib
import re
from collections import defaultdict
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pickwave._documents.certificate import Claims, ProblemTraits, solution_claims
from pickwave._documents.changes import listed_changes, steadiness
from pickwave._documents.convergence import lay_out_charts
from pickwave._documents.cut_offs import LITTLE_SLACK_S, cut_offs
from pickwave._documents.explanations import describe_quality
from pickwave._documents.order_lists import deferred_orders, late_orders, tight_orders
from pickwave._documents.order_parts import totes_of
from pickwave._documents.picks import pick_lists
from pickwave._documents.report_model import Miss, OrderEntry, ReportModel
from pickwave._documents.savings import savings, unequal_work
from pickwave._documents.timeline import lay_out_timeline
from pickwave._documents.warehouse_maps import warehouse_map
from pickwave._documents.workloads import total_work, workloads
from pickwave._wording import count, seconds, span
from pickwave.v1.plan_pb2 import Pick, Tour
from pickwave.v1.solution_pb2 import Solution

# Control characters, and the bidirectional overrides that reorder the text around them.
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def render_report(model: ReportModel) -> str:
    """The report as one HTML page that needs no other file."""
    result, clock = model.result, model.clock
    page = files("pickwave._documents") / "page"
    script = "".join((page / name).read_text("utf-8") for name in ("map.js", "report.js"))
    orders_by_trip: dict[int, list[OrderEntry]] = defaultdict(list)
    for entry in model.order_entries:
        orders_by_trip[entry.numbered_trip.number if entry.numbered_trip else 0].append(entry)
    traits, by_cut_off, by_picker = (
        ProblemTraits.of(model.problem),
        cut_offs(model),
        workloads(model),
    )

    def totes(pick: Pick) -> str:
        order = model.orders.get(pick.part_id or pick.order_id)
        last = pick.tote + totes_of(order) - 1 if order else pick.tote
        return f"{pick.tote}\N{EN DASH}{last}" if last > pick.tote else str(pick.tote or "")

    template = _environment().get_template("report.html")
    return template.render(
        style=(page / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        drawing=_drawing(model),
        model=model,
        plan=model.plan,
        clock=clock,
        claims=solution_claims(result, traits) if isinstance(result, Solution) else Claims([], []),
        quality=describe_quality(result, traits),
        baseline=result.baseline if result.HasField("baseline") else None,
        savings=savings(model.plan.metrics, result.baseline.metrics),
        unequal_work=unequal_work(model.plan.metrics, result.baseline.metrics),
        warnings=result.warnings,
        violations=[] if isinstance(result, Solution) else result.violations,
        chart_rows=lay_out_charts(result) if isinstance(result, Solution) else [],
        timeline=lay_out_timeline(model, by_picker, by_cut_off),
        cut_offs=by_cut_off,
        Miss=Miss,
        little_slack=f"{LITTLE_SLACK_S // 60} min",
        listed_changes=list(listed_changes(model.changes)) if model.changes else [],
        steadiness=steadiness(model.changes) if model.changes else "",
        reprint_count=sum(map(model.needs_printing, model.tours)) if model.changes else 0,
        workloads=by_picker,
        all_work=total_work(by_picker),
        late=late_orders(model),
        deferred=deferred_orders(model, by_cut_off),
        tight=tight_orders(model),
        batch_of={entry.order.id: entry.batch for entry in model.order_entries},
        orders_by_trip=orders_by_trip,
        pick_lists=pick_lists(model),
        totes=totes,
        first_picks=_first_picks,
    )


def _first_picks(tour: Tour) -> list[Pick]:
    """One for each order that takes a tote, in the order of the totes."""
    by_tote = {pick.tote: pick for stop in tour.stops for pick in stop.picks if pick.tote}
    return [by_tote[tote] for tote in sorted(by_tote)]


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pickwave._documents", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(
        counted=count,
        unwrapped=lambda text: " ".join(text.split()),
        seconds=seconds,
        span=span,
        whole="{:,.0f}".format,
        money="{:,.2f}".format,
        amount="{:.10g}".format,
    )
    return environment


def _visible(value: object) -> object:
    """Show control characters as escapes. Markup, a subclass of str, is ours and is kept."""
    return _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], value) if type(value) is str else value


def _drawing(model: ReportModel) -> dict[str, Any]:
    """Numbers alone: the script takes all text from the page, where it is escaped."""
    warehouses = model.problem.warehouses
    warehouse_at = {warehouse.id: at for at, warehouse in enumerate(warehouses)}
    used: list[dict[str, int]] = [{} for _ in warehouses]
    known = {(site.id, each.id) for site in warehouses for each in site.locations}
    tours = []
    for tour, _, numbered_trip in model.tours:
        places = used[warehouse_at[tour.warehouse_id]]
        # A started tour may have locations that the problem no longer has.
        is_placed = all((tour.warehouse_id, stop.location_id) in known for stop in tour.stops)
        stops = [places.setdefault(s.location_id, len(places)) for s in tour.stops if is_placed]
        trip = numbered_trip.number - 1 if numbered_trip else None
        tours.append({"site": warehouse_at[tour.warehouse_id], "stops": stops, "trip": trip})
    sites = []
    for warehouse, places in zip(warehouses, used, strict=True):
        locations = {location.id: location for location in warehouse.locations}
        sites.append(warehouse_map(warehouse, [locations[location_id] for location_id in places]))
    return {"sites": sites, "tours": tours}
