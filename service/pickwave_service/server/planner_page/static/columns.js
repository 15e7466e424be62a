// The second screen: the export's first rows and its faulty ones, under the role of each column.
import { button, h, icon, redraw } from "./dom.js";
import { Form } from "./form.js";
import { actionBar, dropToReplace, findingsPanel, onCheck, planButton } from "./findings.js";
import { faultText } from "./messages.js";
import { EXPORT_FIELDS, LABELS, READING, ROLE_NAMES, roleName } from "./site_fields.js";
import { asList, isTable, read } from "./site_values.js";
import { count } from "./wording.js";
import { draftAgain, recheck, setColumns, work } from "./work.js";

const REQUIRED = ["order", "location"];
const FURTHER = "+";
const OTHER_ROWS = / \(also in rows? [^()]*\)$/;

export async function columnsScreen(screen) {
  work.check = null;
  const [caption, table] = [h("p.muted"), h("div.preview", { tabindex: 0, role: "region", "aria-label": "Preview" })];
  let header = [];
  const form = new Form(screen, (each) => each.fields(["export"], EXPORT_FIELDS,
    each.condition(["export", "drop_rows"], header, { label: LABELS.drop_rows, unset: "None", chosen: "By" })));
  const reading = h("details.card", {}, h("summary", {}, READING, h("span.muted", {}, "Dates, decimals, units and rows to leave out")), form.element);
  const extras = h("div.extras", { role: "group", "aria-label": "Also on the pick lists" });
  const reveal = ({ rows }) => rows.length > 0 && (() => document.getElementById(`row-${rows[0]}`)?.focus());
  const isSetUp = work.site.origin === "own";
  const startOver = () => draftAgain().then(() => screen.go("#/columns"));
  screen.show({ step: "Columns", title: "Columns", onDrop: dropToReplace(screen) },
    h("div.scrolling", {}, h("div.sheet", {},
      h("header.heading", {}, h("div", {}, h("h1", {}, "Check the columns"), caption),
        isSetUp && !work.previous && h("div.row.known-site", {},
          h("p.file", {}, icon("file"), h("b", {}, work.site.name)), button("Start a new site", startOver, { kind: "quiet" }))),
      findingsPanel(screen, reveal),
      reading,
      table,
      extras)),
    actionBar(screen,
      button("Back", () => screen.go("#/"), { kind: "quiet" }),
      isSetUp
        ? [button("Review the site", () => screen.go("#/site")), planButton(screen)]
        : button(["Set up the site", icon("next")], () => screen.go("#/site"), { kind: "primary" })));
  onCheck(screen, (check) => {
    const preview = check?.preview;
    table.hidden = Boolean(check && !preview);
    if (check?.faults.some(({ text }) => /\bexport\.[a-z]/.test(text))) reading.open = true;
    if (!preview) return;
    if (String(preview.header) !== String(header)) {
      header = preview.header;
      form.draw();
    }
    redraw(extras, extraColumns(preview, form));
    caption.textContent = `${work.orders.name} has ${count(preview.rowCount, "row")}. Above each column is what Pickwave reads it as.`;
    redraw(table, previewTable(preview, check.faults));
  });
  await recheck("columns");
}

function roleOf({ columns }, index) {
  const [role, indices] = Object.entries(columns).find(([, each]) => each.includes(index)) ?? ["", [index]];
  return indices[0] !== index && ROLE_NAMES[role + FURTHER] ? role + FURTHER : role;
}

// The settings under [columns] that give one column another role.
function choicesFor(preview, index, choice) {
  const headers = (indices) => (indices.length > 1 ? indices.map((at) => preview.header[at]) : preview.header[indices[0]]);
  const others = (role) => (preview.columns[role] ?? []).filter((at) => at !== index);
  const [before, after] = [roleOf(preview, index), choice].map((role) => role.replace(FURTHER, ""));
  const choices = {};
  if (before) choices[before] = others(before).length ? headers(others(before)) : REQUIRED.includes(before) ? undefined : false;
  if (after) choices[after] = headers([...(choice.endsWith(FURTHER) ? others(after) : []), index]);
  return choices;
}

function roleChooser(preview, index) {
  const chosen = roleOf(preview, index);
  const roles = preview.roles.flatMap((role) => (ROLE_NAMES[role + FURTHER] && preview.columns[role] ? [role, role + FURTHER] : [role]));
  return h("select", {
    id: `column-${index}`,
    class: chosen && "read",
    disabled: !preview.header[index],
    "aria-label": `Read ${preview.header[index]} as`,
    onchange: ({ target }) => setColumns(choicesFor(preview, index, target.value)),
  }, h("option", { value: "" }, "Not used"), roles.map((role) => h("option", { value: role, selected: role === chosen }, roleName(role))));
}

// Columns that play no role, such as a description, can still be printed.
function extraColumns(preview, form) {
  const path = ["pick_lists", "columns"];
  const unread = preview.header.filter((name, index) => name && !roleOf(preview, index));
  function toggle(name, isShown) {
    const shown = read(path);
    // A table also gives each column a name of its own.
    const pairs = (isTable(shown) ? Object.entries(shown) : asList(shown).map((each) => [each, each])).filter(([, each]) => each !== name);
    if (isShown) pairs.push([name, name]);
    form.set(path, !pairs.length ? undefined : isTable(shown) ? Object.fromEntries(pairs) : pairs.map(([each]) => each));
  }
  const shown = isTable(read(path)) ? Object.values(read(path)) : asList(read(path));
  const names = [...new Set([...unread, ...shown])];
  return names.length > 0 && [h("b", {}, "Also on the pick lists"), names.map((name, index) => h("label.choice", {},
    h("input", { id: `extra-${index}`, type: "checkbox", checked: shown.includes(name), onchange: ({ target }) => toggle(name, target.checked) }), name))];
}

function previewTable(preview, faults) {
  const { header, rows } = preview;
  const isRead = header.map((_, index) => roleOf(preview, index) !== "");
  const body = rows.map(([number, cells], at) => {
    const own = faults.filter((fault) => fault.rows.includes(number));
    const isFaulty = (index) => own.some((fault) => fault.columns.includes(index));
    const follows = at === 0 || rows[at - 1][0] === number - 1;
    return [
      h("tr", { id: `row-${number}`, tabindex: -1, class: [own.length && "faulty", !follows && "later"].filter(Boolean).join(" ") },
        h("th", { scope: "row" }, number),
        header.map((_, index) => h("td", { class: isFaulty(index) ? "faulty" : !isRead[index] && "muted" }, cells[index] ?? ""))),
      own.map((fault) => h("tr.why", {}, h("th"), h("td", { colspan: header.length }, h("p", {}, faultText(fault).replace(OTHER_ROWS, ""))))),
    ];
  });
  return h("table", {},
    h("thead", {}, h("tr", {},
      h("th", {}, "Row"),
      header.map((name, index) => h("th", { scope: "col" }, roleChooser(preview, index), h("span", {}, name || "No header"))))),
    h("tbody", {}, body));
}
