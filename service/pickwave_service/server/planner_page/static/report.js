// The last screen: a job's report, with printing, downloads and the way to a re-plan.
import { call, jobPath } from "./api.js";
import { button, fill, h, menu, saveAs } from "./dom.js";
import { beginReplan } from "./replan.js";
import { jobTitle, moment } from "./wording.js";

export async function showReport(screen, job, outline) {
  const frame = h("iframe", { src: "page/frame.html", title: "Report" });
  const loaded = new Promise((resolve) => frame.addEventListener("load", resolve, { once: true }));
  const waiting = h("p.status.waiting", { role: "status" }, h("i.spinner"), "Writing the report…");
  const printing = h("div.row");
  const replan = (files) => beginReplan(screen, job.id, outline, files);
  const download = (path, name) => async () => saveAs(`${job.id}-${name}`, await (await call(jobPath(job.id) + path)).blob());
  async function downloadSolution() {
    const { solution } = await (await call(jobPath(job.id))).json();
    saveAs(`${job.id}-solution.json`, new Blob([JSON.stringify(solution)]));
  }
  const downloads = [
    ["Pick lists for Excel", download("/pick-lists?format=xlsx", "pick-lists.xlsx")],
    ["Pick lists as CSV", download("/pick-lists?format=csv", "pick-lists.csv")],
    outline.isReplan && ["Only the changed lists, as CSV", download("/pick-lists?format=csv&only_changed=true", "changed-pick-lists.csv")],
    outline.hasTrips && ["Truck manifests for Excel", download("/manifests?format=xlsx", "manifests.xlsx")],
    ["This report as a web page", download("/report", "report.html")],
    ["The plan as JSON", downloadSolution],
  ].filter(Boolean);

  screen.show({ step: "Report", title: "Report", onDrop: { hint: "Drop a fresh export to re-plan", take: replan } },
    h("div.toolbar", {}, h("div", {},
      h("p", {}, h("b", { title: job.id }, jobTitle(job.id)), h("span.muted", {}, moment(job.createTime))),
      h("div.row", {}, button("Re-plan", () => replan([]), { symbol: "again" }), menu("Download", "download", downloads), printing))),
    waiting,
    frame);
  try {
    const report = await (await call(`${jobPath(job.id)}/report`, { signal: screen.signal })).text();
    await loaded;
    await frame.contentWindow?.showReport(report);
  } finally {
    waiting.remove();
  }
  if (screen.signal.aborted) return;
  const inner = frame.contentWindow;
  fill(printing, printButtons(inner.document));
  forwardEvents(screen, inner);
}

// They press the report's own buttons, which the frame hides.
function printButtons(report) {
  const own = [...report.querySelectorAll("header nav [data-print]")];
  const action = (each) => [each.textContent, () => each.click()];
  const find = (part) => own.find(({ dataset }) => dataset.print === part);
  // After a re-plan, the other lists are on the floor already.
  const [label, first] = find("tours-changed") ? ["Print the changes", find("tours-changed")] : ["Print pick lists", find("tours")];
  return [
    menu("Print", "print", own.map(action)),
    first && button(label, () => first.click(), { kind: "primary", symbol: "print" }),
  ];
}

function forwardEvents({ signal }, inner) {
  inner.addEventListener("dragover", (event) => {
    window.dispatchEvent(new DragEvent("dragover", { dataTransfer: event.dataTransfer }));
    event.preventDefault();
  });
  inner.addEventListener("pointerdown", () => document.body.dispatchEvent(new Event("pointerdown", { bubbles: true })));
  // The browser would print only as much of the frame as is in view.
  function printReport(event) {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "p") return;
    event.preventDefault();
    inner.print();
  }
  for (const each of [window, inner]) each.addEventListener("keydown", printReport, { signal });
}
