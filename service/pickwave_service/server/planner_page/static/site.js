// The third screen: the site's settings in a form, beside a map that follows them.
import { button, fileButton, h } from "./dom.js";
import { actionBar, dropToReplace, factList, findingsPanel, onCheck, planButton } from "./findings.js";
import { Form } from "./form.js";
import { LiveMap } from "./live_map.js";
import * as settings from "./site_fields.js";
import { asList, isTable, read, write } from "./site_values.js";
import { recheck, saveSite, useLocations, work } from "./work.js";

const idsOf = (key) => asList(read([key])).map((each) => String(each.id ?? ""));
const section = (title, about, ...content) => h("section.card", {}, h("h2", {}, title), about && h("p.muted", {}, about), content);

export async function siteScreen(screen) {
  const state = { warehouse: 0, header: work.check?.header ?? [] };
  const map = new LiveMap();
  const form = new Form(screen, (each) => layOut(each, state, chooseWarehouse), followReferences);

  function chooseWarehouse(at) {
    state.warehouse = at;
    form.draw();
    map.show(work.check, at);
  }

  function reveal({ setting, rows }) {
    if (rows.length) return () => screen.go("#/columns");
    const warehouse = setting.match(/^warehouses\[(\d+)/)?.[1];
    return (warehouse || form.placeOf(setting)) && (() => {
      if (warehouse) chooseWarehouse(Number(warehouse));
      const { box, control } = form.placeOf(setting) ?? {};
      (control ?? box?.querySelector("input"))?.focus();
    });
  }

  screen.show({ step: "Site", title: "Site", onDrop: dropToReplace(screen) },
    h("div.scrolling", {}, h("div.site", {},
      h("header", {}, h("h1", {}, "Describe the site"),
        h("p.muted", {}, "The plan is only as true as these figures. Save them as a site file, and load it tomorrow.")),
      form.element,
      h("aside", {}, findingsPanel(screen, reveal), h("section.card", {}, map.element, factList(screen))))),
    actionBar(screen,
      button("Back", () => screen.go("#/columns"), { kind: "quiet" }),
      button("Save site file", saveSite, { symbol: "download" }),
      planButton(screen)));
  onCheck(screen, (check) => {
    const words = Object.keys(read(["priorities"]) ?? {}).length;
    if (check?.header.length && (String(check.header) !== String(state.header) || words !== state.words)) {
      Object.assign(state, { header: check.header, words });
      form.draw();
    }
    map.show(check, state.warehouse);
  });
  await recheck("site");
}

function layOut(form, state, chooseWarehouse) {
  const [warehouseIds, shiftIds] = [idsOf("warehouses"), idsOf("shifts")];
  const at = Math.max(0, Math.min(state.warehouse, warehouseIds.length - 1));
  const warehouse = read(["warehouses", at]);
  const priorities = Object.keys(isTable(read(["priorities"])) ? read(["priorities"]) : {});
  const takeLocations = async ([file]) => {
    await useLocations(file);
    form.draw();
  };
  const tab = (id, index) =>
    button(id, () => chooseWarehouse(index), { id: `warehouse-${index}`, "aria-pressed": String(index === at) });
  const shift = (path) => [
    form.fields(path, settings.SHIFT_FIELDS),
    form.entries([...path, "breaks"], "break", (each) => form.fields(each, settings.BREAK_FIELDS), () => ({ hours: "12:00-12:30" })),
  ];
  const cutOff = (path) => form.fields(path, settings.CUT_OFF_FIELDS,
    form.condition([...path, "where"], state.header, { label: "For", unset: "Every order", chosen: "Orders by" }));
  const rule = (path) => [
    form.fields(path, settings.ruleFields(warehouseIds),
      form.condition([...path, "where"], state.header, { label: "For", unset: "Every line", chosen: "Lines by" })),
    form.fields(path, settings.EFFECT_FIELDS),
  ];
  const morePickers = (index) => ({ ...read(["pickers", index - 1]), id: `team-${index + 1}`, count: 1 });
  return [
    section("Layout", "",
      warehouseIds.length > 1 && h("div.tabs", { role: "group", "aria-label": "Warehouse" }, warehouseIds.map(tab)),
      form.fields(["warehouses", at], settings.warehouseFields(isTable(warehouse) ? warehouse : {})),
      fileButton("Use a list of all locations", takeLocations, { kind: "quiet add", symbol: "upload" })),
    section("Pickers", "One group for each kind of cart and shift.",
      form.entries(["pickers"], "group", (path) => form.fields(path, settings.pickerFields(warehouseIds, shiftIds)), morePickers)),
    section("Shifts", "Work that does not fit the shifts is left for the next one.",
      form.entries(["shifts"], "shift", shift, (index) => ({ id: index ? `shift ${index + 1}` : "day", hours: index ? "14:00-22:00" : "06:00-14:30" }))),
    section("Cut-offs", "When the carrier calls. An order without a due time takes the first cut-off that fits it.",
      form.entries(["cut_offs"], "cut-off", cutOff, () => ({ time: "15:00" }))),
    section("Trucks", "Without trucks, an order is done once it is picked.",
      form.entries(["trucks"], "kind of truck", (path) => form.fields(path, settings.TRUCK_FIELDS), (index) => ({ id: `truck-${index + 1}`, capacity_batches: 4 })),
      form.entries(["destinations"], "destination", (path) => form.fields(path, settings.DESTINATION_FIELDS), () => ({ outbound_time: "30 min" }))),
    section("Floor rules", "What some lines need, such as a reach truck for the top levels, or heavy goods first.",
      form.entries(["floor_rules"], "rule", rule, () => ({ extra_pick_time: "0 s" }))),
    priorities.length > 0 && section("Priorities", "How much an order counts, by the export's word for it.",
      h("div.fields", {}, priorities.map((word) => form.field(["priorities", word], { label: word, kind: "number" })))),
    section("Day and goal", "", form.fields([], settings.DAY_FIELDS), form.fields([], settings.GOAL_FIELDS)),
  ];
}

// Pickers name their warehouse and their shift, so they follow when one is renamed, added or removed.
function followReferences([list, at, key], before, after) {
  const reference = { warehouses: "warehouse", shifts: "shift" }[list];
  if (list === "warehouses" && key === "location_pattern") work.site.doubts = [];
  if (!reference || (key !== undefined && key !== "id")) return;
  const [oldId, newId] = key ? [before, after] : [before?.id, after?.id];
  const isFirstShift = !key && at === 0 && before === undefined;
  asList(read(["pickers"])).forEach((group, index) => {
    if (group[reference] === oldId && (oldId !== undefined || isFirstShift)) write(["pickers", index, reference], newId);
  });
}
