// What the planner is preparing: an export, a site, and the server's latest check of the two.
import { get, post, upload } from "./api.js";
import { saveAs, showError } from "./dom.js";

const TYPING_PAUSE_MS = 250;
const LARGEST_FILE_MB = 100;
// The sections that are edited beside the columns. A draft that is made again keeps them.
const BESIDE_COLUMNS = ["export", "pick_lists"];

export const work = {
  // {name, blob}
  orders: null,
  // {name, text, values, guesses, doubts, origin}. The form edits `values`, and each check writes them
  // into `text`. The origin is "draft" until the first edit, and then "own"; or it is "example".
  site: null,
  // The lists of locations and the layouts that the site names, each {name, blob}.
  attachments: [],
  // The planner's choices, by role, for as long as the site is drafted again after each.
  columns: {},
  skipsInvalidOrders: false,
  // For a re-plan: {jobId, freezeTime, isPrinted}.
  previous: null,
  check: null,
  isChecking: false,
};

// Sends "check" when a check begins and when it ends.
export const changes = new EventTarget();

const isSiteFile = ({ name }) => /\.toml$/i.test(name);
const asRole = (role) => (file) => ({ ...file, role });
const files = () => [asRole("export")(work.orders), ...work.attachments.map(asRole("attachment"))];

// A copy, because a browser refuses to send a file that was saved again after it was chosen.
async function copied(file) {
  if (file.size > LARGEST_FILE_MB * 2 ** 20) throw new Error(`${file.name} is larger than the limit of ${LARGEST_FILE_MB} MB.`);
  return { name: file.name, blob: new Blob([await file.arrayBuffer()]) };
}

// Takes a site file, an export and the files that the site names. Says whether there was an export.
export async function takeFiles(chosen) {
  showError(null);
  const all = await Promise.all(chosen.map(copied));
  if (all.some(isSiteFile)) await loadSite(all.find(isSiteFile), "own");
  const named = new Set(work.site?.namedFiles.map((name) => name.toLowerCase()));
  const isNamed = ({ name }) => named.has(name.toLowerCase());
  all.filter(isNamed).forEach(attach);
  const exports = all.filter((file) => !isSiteFile(file) && !isNamed(file));
  if (exports.length > 1) throw new Error("Give one export at a time, with its site file if you have one.");
  if (exports.length) {
    if (!work.previous && (!work.site || work.site.origin !== "own")) {
      const site = recall(localStorage, "site") ?? (await drafted(exports[0], {}, null));
      Object.assign(work, { site, columns: {} });
    }
    Object.assign(work, { orders: exports[0], skipsInvalidOrders: false });
  }
  work.check = null;
  return exports.length > 0;
}

function attach(file) {
  work.attachments = [...work.attachments.filter(({ name }) => name !== file.name), file];
}

// The file stands for `name`, whatever it is called itself.
export async function attachAs(name, file) {
  attach({ ...(await copied(file)), name });
  await recheck();
}

async function loadSite(file, origin) {
  const site = await (await upload("site", {}, [asRole("site")(file)])).json();
  work.site = { ...site, origin };
  rememberSite();
}

async function drafted(orders, columns, locations) {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const given = [asRole("export")(orders), ...(locations ? [asRole("locations")(locations)] : [])];
  return { ...(await (await upload("draft", { columns, timeZone }, given)).json()), origin: "draft", locations };
}

let drafts = 0;

// Other columns may mean other warehouses and another layout, so an untouched draft is made again.
export async function setColumns(choices) {
  const { site, orders } = work;
  const columns = site.origin === "draft" ? work.columns : (site.values.columns ??= {});
  for (const [role, headers] of Object.entries(choices)) {
    if (headers === undefined) delete columns[role];
    else columns[role] = headers;
  }
  if (site.origin === "draft") {
    const version = (drafts += 1);
    setChecking(true);
    const draft = await drafted(orders, columns, site.locations).catch((error) => {
      setChecking(false);
      throw error;
    });
    // A later choice or another export has outdated it.
    if (version !== drafts) return;
    if (orders === work.orders && work.site?.origin === "draft") replaceDraft(draft);
  }
  isEdited = true;
  await recheck();
}

function replaceDraft(draft) {
  const { values, editedSections = [] } = work.site;
  for (const key of editedSections) {
    if (key in values) draft.values[key] = values[key];
    else delete draft.values[key];
  }
  work.site = { ...draft, editedSections };
}

// For an export that the known site does not fit. That site stays remembered until the draft is edited.
export async function draftAgain() {
  Object.assign(work, { site: await drafted(work.orders, {}, null), columns: {}, check: null });
}

// Guesses the layouts again from a list of all locations, and keeps the rest of the site.
export async function useLocations(file) {
  const locations = await copied(file);
  const draft = await drafted(work.orders, work.site.values.columns ?? {}, locations);
  attach(locations);
  isEdited = true;
  if (work.site.origin === "draft") replaceDraft(draft);
  else Object.assign(work.site.values, { warehouses: draft.values.warehouses, length_unit: draft.values.length_unit });
  await recheck();
}

export async function takeExample({ isLater = false } = {}) {
  const example = await get("page/api/example");
  const file = ({ name, text }) => ({ name, blob: new Blob([text]) });
  if (!isLater) await loadSite(file(example.site), "example");
  Object.assign(work, { orders: file(isLater ? example.later : example.orders), check: null, skipsInvalidOrders: false });
}

export function forgetSite() {
  localStorage.removeItem("site");
  Object.assign(work, { site: null, orders: null, check: null, attachments: [] });
}

function recall(storage, key) {
  return JSON.parse(storage.getItem(key));
}

function keep(storage, key) {
  try {
    storage.setItem(key, JSON.stringify({ ...work.site, locations: null }));
  } catch {
    // The storage is full. The site file can still be saved and loaded.
  }
}

// An older job's site, which a re-plan brings back, replaces the remembered one only once it is edited.
let isEdited = false;

function rememberSite() {
  isEdited = false;
  if (work.site.origin === "own") keep(localStorage, "site");
}

export const ownSite = () => (work.site?.origin === "own" ? work.site : recall(localStorage, "site"));
export const siteOfJob = (jobId) => recall(sessionStorage, `site of ${jobId}`);

let [wanted, checked, checking, pause] = [0, 0, null, 0];
let view = "columns";

const fields = () => ({
  site: { name: work.site.name, text: work.site.text, values: work.site.values },
  skipsInvalidOrders: work.skipsInvalidOrders,
  previous: work.previous,
});

function setChecking(isChecking) {
  work.isChecking = isChecking;
  changes.dispatchEvent(new Event("check"));
}

export function siteEdited([section]) {
  const { site } = work;
  if (site.origin === "draft" && BESIDE_COLUMNS.includes(section)) site.editedSections = [...new Set(site.editedSections).add(section)];
  else if (site.origin === "draft") site.origin = "own";
  isEdited = true;
  checkSoon();
}

export function checkSoon() {
  wanted += 1;
  setChecking(true);
  clearTimeout(pause);
  pause = setTimeout(() => settled().catch(showError), TYPING_PAUSE_MS);
}

// The view is "columns", which needs a preview, "site", which needs maps, or "replan".
export function recheck(forView = view) {
  view = forView;
  wanted += 1;
  return settled();
}

// One check runs at a time, and a reply that an edit has outdated is dropped.
function settled() {
  async function run() {
    setChecking(true);
    while (checked !== wanted && work.orders && work.site) {
      const [version, site] = [wanted, work.site];
      const check = await (await upload("check", { ...fields(), view }, files())).json();
      checked = version;
      if (version === wanted && site === work.site) {
        Object.assign(site, check.site);
        work.check = check;
        if (isEdited) rememberSite();
      }
    }
  }
  checking ??= run().finally(() => {
    checking = null;
    setChecking(false);
  });
  return checking;
}

function adoptDraft() {
  if (work.site.origin !== "draft") return;
  work.site.origin = "own";
  rememberSite();
}

export async function saveSite() {
  await settled();
  adoptDraft();
  saveAs(work.site.name, new Blob([work.site.text], { type: "application/toml" }));
}

// Gives the job's id, or nothing if a fault has turned up.
export async function submit() {
  await settled();
  if (!work.check || work.check.faults.length) return null;
  const request = await (await upload("request", fields(), files())).blob();
  const { id } = await (await post("v1/jobs", request)).json();
  adoptDraft();
  keep(sessionStorage, `site of ${id}`);
  return id;
}
