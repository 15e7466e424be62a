// The first screen: where an export is dropped, with the site file and the recent plans.
import { get } from "./api.js";
import { button, fileButton, fill, h, icon } from "./dom.js";
import { jobTitle, moment, money, whole } from "./wording.js";
import { forgetSite, ownSite, takeExample, takeFiles, work } from "./work.js";

const RECENT_JOBS = 12;
const STATES = {
  JOB_STATE_QUEUED: ["Waiting", "busy"],
  JOB_STATE_RUNNING: ["Planning", "busy"],
  JOB_STATE_SUCCEEDED: ["Planned", "good"],
  JOB_STATE_CANCELLED: ["Stopped", ""],
  JOB_STATE_FAILED: ["No plan", "bad"],
};

export async function homeScreen(screen) {
  const { jobs = [] } = await get(`v1/jobs?page_size=${RECENT_JOBS}`, screen.signal);
  if (work.previous) Object.assign(work, { previous: null, check: null, site: null, orders: null });
  const siteCard = h("section.card.site-card");

  async function take(files) {
    zone.ariaBusy = "true";
    try {
      if (await takeFiles(files)) screen.go("#/columns");
    } finally {
      zone.ariaBusy = null;
      showSite();
    }
  }

  function showSite() {
    const site = ownSite();
    fill(siteCard,
      h("h2", {}, "Your site"),
      site
        ? [h("p.file", {}, icon("file"), h("b", {}, site.name)),
          h("p.muted", {}, "The next export is planned with this site's layout, pickers, shifts and cut-offs.")]
        : [h("p", {}, "First time? Start with the export. Pickwave works out your layout from it, and you correct the guesses in a form."),
          h("p.muted", {}, "If you saved a site file earlier, load it and skip the set-up.")],
      h("div.row", {},
        fileButton(site ? "Load another" : "Load a site file", take, { accept: ".toml" }),
        site && button("Start a new site", () => (forgetSite(), showSite()), { kind: "quiet" })));
  }

  async function tryExample() {
    await takeExample();
    screen.go("#/columns");
  }

  const zone = h("section.drop-zone", {},
    h("span.badge", {}, icon("upload")),
    h("h2", {}, "Drop an export of order lines"),
    h("p.muted", {}, "CSV or a workbook, as your system writes it. Each line needs an order and a location."),
    h("div.row", {}, fileButton("Choose a file", take, { kind: "primary" }), button("Try the example", tryExample)));
  showSite();
  screen.show({ step: "Orders", title: "Orders", onDrop: { hint: "Drop an export or a site file", take } },
    h("div.scrolling", {}, h("div.home", {},
      h("header", {},
        h("h1", {}, "Plan today's picking"),
        h("p.muted", {}, "From your orders to printed pick lists, with batches, routes and times for every picker.")),
      zone,
      siteCard,
      h("section.card.recent", {}, h("h2", {}, "Recent plans"),
        jobs.length ? jobTable(jobs) : h("p.muted", {}, "None yet. Your plans will be listed here.")))));
}

function pill(state, progress) {
  // To stop is the usual way to accept a plan.
  const hasPlan = state === "JOB_STATE_CANCELLED" && progress?.totalCost !== undefined;
  const [name, kind] = STATES[hasPlan ? "JOB_STATE_SUCCEEDED" : state];
  return h("span.pill", { class: kind }, name);
}

function jobTable(jobs) {
  const figure = (value, format) => h("td.number", {}, value === undefined ? "–" : format(value));
  return h("table", {},
    h("thead", {}, h("tr", {},
      ["Plan", "Made", "State"].map((name) => h("th", {}, name)),
      ["Missed orders", "Cost"].map((name) => h("th.number", {}, name)))),
    h("tbody", {}, jobs.map(({ id, state, createTime, progress }) => h("tr", {},
      h("td", {}, h("a", { href: `#/jobs/${encodeURIComponent(id)}`, title: id }, jobTitle(id))),
      h("td", {}, moment(createTime)),
      h("td", {}, pill(state, progress)),
      figure(progress?.missedOrderCount, whole),
      figure(progress?.totalCost, money)))));
}
