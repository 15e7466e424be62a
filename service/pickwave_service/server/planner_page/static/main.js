// Chooses the screen from the address, and passes it the files that are dropped on the page.
import { setToken } from "./api.js";
import { columnsScreen } from "./columns.js";
import { fill, guarded, h, icon, showError } from "./dom.js";
import { homeScreen } from "./home.js";
import { jobScreen } from "./job.js";
import { replanScreen } from "./replan.js";
import { signInScreen } from "./sign_in.js";
import { siteScreen } from "./site.js";
import { work } from "./work.js";

const STEPS = [["Orders", "#/"], ["Columns", "#/columns"], ["Site", "#/site"], ["Plan"], ["Report"]];
const PREPARING = { "#/columns": columnsScreen, "#/site": siteScreen, "#/replan": replanScreen };
const root = document.getElementById("screen");
const dropHint = document.getElementById("drop-hint");
let leaving = new AbortController();
let drop = null;

function showSteps(current) {
  const at = STEPS.findIndex(([name]) => name === current);
  fill(document.getElementById("steps"), at >= 0 && STEPS.map(([name, href], step) => {
    const isOpen = href && (step === 0 || (work.orders && work.site));
    return h("li", { class: step < at && "done" },
      h(isOpen ? "a" : "span", { href: isOpen ? href : null, "aria-current": step === at && "step" },
        h("i", { "aria-hidden": "true" }, step < at ? icon("check") : step + 1), name));
  }));
}

async function route() {
  // A fragment is never sent to a server. It is taken out of the address, and so out of the history.
  if (location.hash.startsWith("#token=")) {
    setToken(decodeURIComponent(location.hash.slice("#token=".length)));
    history.replaceState(null, "", "#/");
  }
  // A reload forgets the export.
  const canPrepare = location.hash === "#/replan" ? work.previous : work.orders && work.site;
  if (PREPARING[location.hash] && !canPrepare) history.replaceState(null, "", "#/");
  leaving.abort();
  leaving = new AbortController();
  showError(null);
  const { signal } = leaving;
  const screen = {
    signal,
    // `onDrop` is {hint, take}.
    show({ step, title, onDrop }, ...content) {
      if (signal.aborted) return;
      drop = onDrop;
      document.title = `${title} · Pickwave`;
      showSteps(step);
      fill(root, content).focus({ preventScroll: true });
    },
    go(hash) {
      if (location.hash === hash) return route();
      location.hash = hash;
    },
  };
  const jobId = location.hash.match(/^#\/jobs\/(.+)/)?.[1];
  try {
    await (jobId ? jobScreen(screen, decodeURIComponent(jobId)) : (PREPARING[location.hash] ?? homeScreen)(screen));
  } catch (error) {
    if (error.httpStatus === 401) return signInScreen(screen, route);
    if (jobId && error.httpStatus === 404) {
      history.replaceState(null, "", "#/");
      await route();
    }
    showError(error);
  }
}

const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
window.addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  dropHint.hidden = !drop;
  dropHint.firstElementChild.textContent = drop?.hint ?? "";
});
dropHint.addEventListener("dragleave", () => (dropHint.hidden = true));
window.addEventListener("drop", guarded((event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  dropHint.hidden = true;
  return drop?.take([...event.dataTransfer.files]);
}));
window.addEventListener("pointerdown", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
});
window.addEventListener("hashchange", route);
route();
