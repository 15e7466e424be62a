// The fourth screen: the best plan so far and what is proven about it, until the job finishes.
import { jobPath, post, watchJob } from "./api.js";
import { stepChart } from "./chart.js";
import { button, fill, h } from "./dom.js";
import { count, money, seconds, span, whole } from "./wording.js";

const DEFAULT_TIME_LIMIT = "30s";
const PHASES = {
  PHASE_STARTING: "Starting the solver",
  PHASE_COMPILING: "Preparing the solver for this computer. This takes a minute or two, once",
  PHASE_PREPARING: "Building a first plan",
  PHASE_PAYOFF_TIME: "Finding the fastest plan, to compare with",
  PHASE_PAYOFF_COST: "Finding the cheapest plan, to compare with",
  PHASE_GOAL: "Improving the plan",
};
const BEFORE_THE_CLOCK = ["PHASE_STARTING", "PHASE_COMPILING"];
// Toward the weaker claim.
const roundedDown = (bound) => Math.floor(bound * 100) / 100;

export async function showProgress(screen, job, { orderCount, isReplan }) {
  const limit = seconds(job.options?.timeLimit ?? DEFAULT_TIME_LIMIT);
  const [phase, clock] = [h("p.muted", { role: "status" }, "Waiting for the solver"), h("p.muted")];
  const bar = h("progress", { max: limit, "aria-label": "Time used" });
  const [tiles, costChart, orderChart] = [h("div.tiles"), h("div"), h("div")];
  let [history, attempt, isStopping, frame] = [[], 0, false, 0];

  async function stop() {
    await post(`${jobPath(job.id)}/cancel`);
    isStopping = true;
    phase.textContent = "Stopping, and writing out the best plan";
  }
  const stopButton = button("Stop", stop, { kind: "primary", symbol: "stop" });

  function draw() {
    const last = history.at(-1);
    const series = (name, value) => ({ name, points: history.map((each) => [seconds(each.elapsed), value(each)]) });
    const onTime = (missed) => (missed === undefined ? undefined : orderCount - missed);
    stopButton.lastChild.textContent = last ? "Stop and use this plan" : "Stop";
    fill(tiles, figures(history[0], last, orderCount, isReplan));
    fill(orderChart, stepChart(limit,
      series("Best plan", (each) => onTime(each.missedOrderCount)),
      series("The most possible", (each) => onTime(each.certificate?.leastMissedOrderCount)), orderCount));
    fill(costChart, stepChart(limit,
      series("Best plan", (each) => each.totalCost),
      series("Proven bound", (each) => each.certificate?.leastTotalCost || undefined)));
  }

  function onEvent({ progress, attempt: number = 0 }) {
    // A job that is resumed starts its clock again.
    if (number !== attempt) [history, attempt] = [[], number];
    if (!progress) return;
    if (!isStopping) phase.textContent = PHASES[progress.phase] ?? "Planning";
    if (!BEFORE_THE_CLOCK.includes(progress.phase)) {
      bar.value = seconds(progress.elapsed);
      clock.textContent = `${span(bar.value)} of at most ${span(limit)}`;
    }
    if (progress.totalCost !== undefined) history.push(progress);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }

  draw();
  screen.show({ step: "Plan", title: "Planning" }, h("div.scrolling", {}, h("div.sheet", {},
    h("header.heading", {}, h("div", {}, h("h1", {}, `${isReplan ? "Re-planning" : "Planning"} ${count(orderCount, "order")}`), phase), stopButton),
    h("div.clock", {}, bar, clock),
    tiles,
    h("div.charts", {},
      h("section.card", {}, h("h2", {}, "Orders on time"), orderChart),
      h("section.card", {}, h("h2", {}, "Cost"), costChart)))));
  await watchJob(job.id, screen.signal, onEvent, () => (phase.textContent = "The connection is lost. Trying again…"));
}

function figures(first, last, orderCount, isReplan) {
  const tile = (id, name, figure, note) => h("section.card", { id }, h("h2", {}, name), h("p.figure", {}, figure ?? "–"), h("p.muted", {}, note));
  const { missedOrderCount: missed = 0, deferredOrderCount: deferred = 0, totalCost: cost, certificate = {} } = last ?? {};
  const { leastTotalCost: bound, leastMissedOrderCount: unavoidable } = certificate;
  const plan = isReplan ? "re-plan" : "plan";
  const service = [
    missed ? `${whole(missed)} missed.` : "None is missed.",
    unavoidable > 0 && `Every ${plan} misses at least ${whole(unavoidable)}.`,
    deferred > 0 && `${whole(deferred)} left for the next shift.`,
  ].filter(Boolean).join(" ");
  const saved = last && first.totalCost > 0 ? 1 - cost / first.totalCost : 0;
  const change = Math.abs(saved) < 0.0005 ? "As the first plan." : `${Math.abs(100 * saved).toFixed(1)}% ${saved > 0 ? "less" : "more"} than the first plan.`;
  const room = bound > 0 && cost > 0 && (Math.ceil(1000 * Math.max(0, 1 - bound / cost)) / 10).toFixed(1);
  return [
    tile("on-time", "Orders on time", last && [whole(orderCount - missed), h("small", {}, ` of ${whole(orderCount)}`)], last ? service : "No plan yet."),
    tile("cost", "Cost", last && money(cost), last ? change : "No plan yet."),
    tile("bound", "Proven bound on the cost", room ? money(roundedDown(bound)) : null,
      room ? `No ${plan} is over ${room}% cheaper, unless it misses or defers more.` : "Nothing is proven yet."),
  ];
}
