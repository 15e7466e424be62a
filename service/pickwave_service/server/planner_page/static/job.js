// A job: its progress while it runs, and then its report, or why it has none.
import { get, isFinished, jobPath } from "./api.js";
import { button, h } from "./dom.js";
import { showProgress } from "./progress.js";
import { showReport } from "./report.js";
import { sentence } from "./wording.js";
import { work } from "./work.js";

export async function jobScreen(screen, id) {
  const readJob = () => get(`${jobPath(id)}?view=JOB_VIEW_BASIC`, screen.signal);
  const readOutline = () => get(`page/api/job?id=${encodeURIComponent(id)}`, screen.signal);
  let job = await readJob();
  if (!isFinished(job)) {
    await showProgress(screen, job, await readOutline());
    job = await readJob();
  }
  const outline = await readOutline();
  if (outline.hasPlan) return showReport(screen, job, outline);
  const why = job.error?.message ?? job.solution?.termination?.detail ?? "It was stopped before it began.";
  screen.show({ step: "Plan", title: "No plan" }, h("div.scrolling", {}, h("section.card.narrow", {},
    h("h1", {}, "There is no plan"),
    h("p", {}, sentence(why)),
    button(work.orders ? "Back to the site" : "Start again", () => screen.go("#/site"), { kind: "primary" }))));
}
