// What the latest check found, and the bar at the foot of each screen that prepares a plan.
import { button, fileButton, fill, h, icon, redraw, showError } from "./dom.js";
import { doubtedRoles, faultPlace, faultText, lostRole, reworded, unknownPriority } from "./messages.js";
import { write } from "./site_values.js";
import { count, whole } from "./wording.js";
import { attachAs, changes, recheck, setColumns, siteEdited, submit, takeFiles, work } from "./work.js";

const LISTED = 6;

// Calls `draw` now and after each check, for as long as the screen is shown.
export function onCheck(screen, draw) {
  let drawn = work.check;
  changes.addEventListener("check", () => drawn !== work.check && draw((drawn = work.check)), { signal: screen.signal });
  draw(drawn);
}

export const dropToReplace = (screen) => ({
  hint: "Drop another export, or a site file",
  async take(files) {
    await takeFiles(files);
    await screen.go(location.hash);
  },
});

// `reveal` gives a function that shows a fault where it is, or nothing if this screen lacks the place.
export function findingsPanel(screen, reveal = () => null) {
  const panel = h("div.findings");
  onCheck(screen, (check) => {
    const wasOpen = panel.querySelector("details")?.open;
    const notes = [...(work.site.doubts ?? []), ...(check?.warnings ?? [])];
    redraw(panel,
      check?.faults.length > 0 && faultList(check, reveal),
      (check?.faults.some((fault) => fault.is_of_orders) || work.skipsInvalidOrders) && skipChoice(),
      notes.length > 0 && h("details.notice", { open: wasOpen ?? notes.length <= 2 },
        h("summary", {}, `${count(notes.length, "thing")} to check`),
        h("ul", {}, notes.map((note) => h("li", {}, reworded(note), confirmation(note, check))))));
  });
  return panel;
}

// Writes the doubted columns into the site as they are now read, which ends the warning.
function confirmation(warning, check) {
  const roles = doubtedRoles(warning);
  const present = (role) => (check.columns[role]?.length === 1 ? check.columns[role][0] : check.columns[role] ?? false);
  const confirm = () => setColumns(Object.fromEntries(roles.map((role) => [role, present(role)])));
  return roles.length > 0 && check?.columns && [". ", button("It is right as it is", confirm, { kind: "link" })];
}

function weigh(priority) {
  write(["priorities", priority], 1);
  siteEdited(["priorities"]);
}

function faultList({ faults, faultCount }, reveal) {
  const item = (fault) => {
    const [show, place, priority, role] = [reveal(fault), faultPlace(fault), unknownPriority(fault), lostRole(fault)];
    return h("li", {},
      place && [show ? button(place, show, { kind: "link" }) : h("b", {}, place), " "],
      faultText(fault),
      priority && [". ", button("Give it the weight 1", () => weigh(priority), { kind: "link" })],
      role && [". ", button("Do without it", () => setColumns({ [role]: false }), { kind: "link" })],
      fault.missingFile && h("div.row", {}, fileButton(`Choose ${fault.missingFile}`, ([file]) => attachAs(fault.missingFile, file))));
  };
  return h("section.notice.bad", {},
    h("h2", {}, `${count(faultCount, "fault")} to mend`),
    h("ul", {}, faults.slice(0, LISTED).map(item), faultCount > LISTED && h("li", {}, `And ${whole(faultCount - LISTED)} more.`)));
}

function skipChoice() {
  function onchange({ target }) {
    work.skipsInvalidOrders = target.checked;
    return recheck();
  }
  return h("label.choice", {},
    h("input", { id: "skip", type: "checkbox", checked: work.skipsInvalidOrders, onchange }),
    "Leave out the faulty orders, and plan the rest");
}

// What the plan will rest on, such as its start and its shifts.
export function factList(screen) {
  const list = h("dl.facts");
  const fact = ([name, lines]) => [h("dt", {}, name), h("dd", {}, lines.map((line) => h("p", {}, line)))];
  onCheck(screen, (check) => fill(list, check?.facts.map(fact)));
  return list;
}

export function actionBar(screen, ...actions) {
  const status = h("p.status", { role: "status" });
  function draw() {
    const { check, isChecking } = work;
    status.ariaBusy = String(isChecking);
    status.className = `status ${isChecking || !check ? "" : check.faults.length ? "bad" : "good"}`;
    if (isChecking) fill(status, h("i.spinner"), "Checking…");
    else if (!check) fill(status);
    else if (check.faults.length) fill(status, icon("warning"), `${count(check.faultCount, "fault")} to mend`);
    else fill(status, icon("check"), check.summary);
  }
  changes.addEventListener("check", draw, { signal: screen.signal });
  draw();
  return h("footer.actions", {}, h("div", {}, status, h("div.row", {}, actions)));
}

export function planButton(screen) {
  async function plan() {
    showError(null);
    const id = await submit();
    if (id) return screen.go(`#/jobs/${encodeURIComponent(id)}`);
    document.querySelector(".findings").scrollIntoView({ block: "nearest" });
    throw new Error("Mend the faults first.");
  }
  return button([work.previous ? "Re-plan" : "Plan", icon("next")], plan, { kind: "primary" });
}
