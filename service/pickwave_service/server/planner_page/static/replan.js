// Prepares a re-plan: a fresh export, and the time up to which the last plan has been carried out.
import { button, fileButton, h, icon } from "./dom.js";
import { actionBar, factList, findingsPanel, planButton } from "./findings.js";
import { checkSoon, ownSite, recheck, siteOfJob, takeExample, takeFiles, work } from "./work.js";

export async function beginReplan(screen, jobId, { freezeTime }, files) {
  const site = siteOfJob(jobId) ?? ownSite();
  Object.assign(work, { site, orders: null, check: null, previous: { jobId, freezeTime, isPrinted: false } });
  await takeFiles(files);
  screen.go("#/replan");
}

export async function replanScreen(screen) {
  const { previous, orders, site } = work;
  const again = () => screen.go("#/replan");
  const take = (files) => takeFiles(files).then(again);
  const edit = (key, property) => ({ target }) => {
    previous[key] = target[property];
    checkSoon();
  };
  const chosen = (file) => file && h("p.file", {}, icon("file"), h("b", {}, file.name));
  const back = button("Back to the report", () => screen.go(`#/jobs/${encodeURIComponent(previous.jobId)}`), { kind: "quiet" });
  const isReady = orders && site;
  work.check = null;
  screen.show({ step: "Plan", title: "Re-plan", onDrop: { hint: "Drop a fresh export to re-plan", take } },
    h("div.scrolling", {}, h("div.sheet.short", {},
      h("header", {}, h("h1", {}, "Re-plan"),
        h("p.muted", {}, "Tours that have started stay as they are. The rest changes only for a real gain.")),
      orders
        ? h("section.card.heading", {}, h("h2", {}, "Orders"), chosen(orders),
          h("div.row", {}, isReady && button("Columns", () => screen.go("#/columns"), { kind: "quiet" }), fileButton("Choose another", take)))
        : h("section.drop-zone", {},
          h("span.badge", {}, icon("upload")),
          h("h2", {}, "Drop a fresh export"),
          h("p.muted", {}, "It lists the orders as they are now. Finished ones may be missing."),
          h("div.row", {},
            fileButton("Choose a file", take, { kind: "primary" }),
            site?.origin === "example" && button("Try the example's later export", () => takeExample({ isLater: true }).then(again)))),
      h("section.card.heading", {}, h("h2", {}, "Site"),
        chosen(site) || h("p.muted", {}, "Load the site file with which this plan was made."),
        h("div.row", {},
          isReady && button("Edit", () => screen.go("#/site"), { kind: "quiet" }),
          fileButton(site ? "Load another" : "Load a site file", take, { accept: ".toml" }))),
      isReady && [
        h("section.card", {},
          h("h2", {}, "What has happened"),
          h("div.fields", {}, h("div.field.wide", {},
            h("label", { for: "freeze" }, "The floor has followed the plan until"),
            h("div.control", {}, h("input", { id: "freeze", value: previous.freezeTime, placeholder: "now", oninput: edit("freezeTime", "value") })),
            h("p.hint", {}, "Write now, or a time such as 10:30"))),
          h("label.choice", {},
            h("input", { type: "checkbox", checked: previous.isPrinted, onchange: edit("isPrinted", "checked") }),
            "Keep every pick list that is printed, and put new orders on new lists"),
          factList(screen)),
        findingsPanel(screen, ({ rows, setting }) => (rows.length || setting) && (() => screen.go(setting ? "#/site" : "#/columns"))),
      ])),
    actionBar(screen, back, isReady && planButton(screen)));
  if (isReady) await recheck("replan");
}
