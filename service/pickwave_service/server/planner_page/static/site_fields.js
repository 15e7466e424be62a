// The settings of the site file that the form shows. docs/site-file.md says what each means.
// A key with dots lies in an inner table. The kinds are those of form.js, and "text" if none is given.

import { sentence } from "./wording.js";

export const READING = "How the file is read";
export const SECTIONS = {
  warehouses: "Layout",
  pickers: "Pickers",
  shifts: "Shifts",
  cut_offs: "Cut-offs",
  trucks: "Trucks",
  destinations: "Destinations",
  floor_rules: "Floor rules",
  priorities: "Priorities",
};

// A role that ends with + joins its column to those that have the role already.
export const ROLE_NAMES = {
  "location+": "Location, next part",
  "due_time+": "Due time, its hour",
  "release_time+": "Release time, its hour",
  line: "Line number",
  sku: "Item",
  weight: "Line weight",
  volume: "Line volume",
  unit_weight: "Weight of one",
  unit_volume: "Volume of one",
  x: "Coordinate x",
  y: "Coordinate y",
};
export const roleName = (role) => ROLE_NAMES[role] ?? sentence(role.replaceAll("_", " "));

const LENGTH = { kind: "number", isLength: true };
const LENGTHS = { kind: "numbers", isLength: true, isWide: true };
const DAYS = { key: "days", label: "Days", kind: "list", placeholder: "Every day", hint: "Such as Mon-Fri" };

export const EXPORT_FIELDS = [
  { key: "date_order", label: "Dates", choices: { "": "As the file shows", "day-first": "Day first: 31/12", "month-first": "Month first: 12/31" } },
  { key: "decimal_mark", label: "Decimals", choices: { "": "As the file shows", ".": "Point: 1.5", ",": "Comma: 1,5" } },
  { key: "weight_unit", label: "Weights are in", placeholder: "kg" },
  { key: "volume_unit", label: "Volumes are in", placeholder: "m3" },
  { key: "sheet", label: "Sheet", placeholder: "The one with orders" },
  { key: "encoding", label: "Encoding", placeholder: "As the file shows" },
  { key: "mixed_orders", label: "Mixed orders", unset: "refuse", choices: { "": "Are a fault", combine: "Stay whole", split: "Are split" }, hint: "Of several batch groups" },
  { key: "fill_down", label: "A row without an order belongs to the one above", kind: "flag", isWide: true },
];

export const DAY_FIELDS = [
  { key: "start_time", label: "Start", placeholder: "now", hint: "Such as now, 06:00 or 2026-03-16 06:00" },
  { key: "time_zone", label: "Time zone", suggestions: Intl.supportedValuesOf("timeZone"), hint: "Of the site's clocks" },
  { key: "length_unit", label: "Lengths are in", choices: { "": "metres", cm: "centimetres", mm: "millimetres", ft: "feet", in: "inches" }, unset: "m", redraws: true, hint: " " },
];

export const GOAL_FIELDS = [
  { key: "options.goal", label: "Aim for", isWide: true, unset: "balanced", choices: {
    "on-time": "Orders on time, then the lowest cost",
    "": "Orders on time, then a balance of speed and cost",
    fastest: "The earliest deliveries",
    cheapest: "The lowest cost",
  } },
  { key: "options.time_limit", label: "Search for at most", placeholder: "30 s" },
  { key: "batching.split_large_orders", label: "Split an order that is too large for any cart", kind: "flag", isWide: true },
];

const DOCK = { key: "dock", label: "Dock at x, y", kind: "numbers", isLength: true, placeholder: "0, 0" };
const WAYS = [
  { key: "drop_off", label: "Drop-off at x, y", kind: "numbers", isLength: true, placeholder: "The dock" },
  { key: "aisle_directions.up", label: "One way, to the back", kind: "list", placeholder: "None", hint: "Aisles, such as odd or B-D" },
  { key: "aisle_directions.down", label: "One way, to the front", kind: "list", placeholder: "None" },
];
// Pickers refer to it, so their choices are drawn again as it is typed.
const NAME = { key: "id", label: "Name", isKept: true, redraws: true };

export function warehouseFields(warehouse) {
  if ("layout_file" in warehouse) return [NAME];
  const aisleX = { ...LENGTHS, key: "aisle_x", label: "Aisles' centre lines at x" };
  if (!("location_pattern" in warehouse)) {
    return [NAME, aisleX, { ...LENGTHS, key: "cross_aisle_y", label: "Cross aisles at y" }, DOCK, ...WAYS];
  }
  return [
    NAME,
    { key: "location_pattern", label: "Location code", kind: "list", separator: ";", isWide: true, isKept: true,
      hint: "{aisle}-{bay}-{level} fits C-14-2; A{aisle:2}{bay:2}* fits A11195" },
    "aisles" in warehouse && { key: "aisles", label: "Aisles, in order", kind: "list", isWide: true },
    "aisle_x" in warehouse ? aisleX : { ...LENGTH, key: "aisle_pitch", label: "Aisle to aisle", hint: "Centre to centre" },
    !("aisles" in warehouse || "aisle_x" in warehouse) && { key: "aisle_count", label: "Aisles", kind: "number", placeholder: "As in the export" },
    { ...LENGTH, key: "cross_aisle_width", label: "Cross aisle", hint: "Its width", placeholder: "0" },
    { ...LENGTH, key: "bay_width", label: "Bay width" },
    { key: "bays_per_aisle", label: "Bays in an aisle", kind: "number", placeholder: "As in the export" },
    { key: "bays_per_block", label: "Cross aisle after every", kind: "number", unit: "bays", placeholder: "None" },
    { key: "bay_numbering", label: "Bay numbers", unset: "sequential", hint: " ", choices: {
      "": "Front to back", alternating: "1 faces 2", "u-shaped": "Up and back down", serpentine: "Snaking",
    } },
    DOCK,
    !("aisles" in warehouse) && { key: "first_aisle", label: "First aisle", placeholder: "1 or A" },
    "first_bay" in warehouse && { key: "first_bay", label: "First bay", placeholder: "1 or A" },
    ...WAYS,
  ].filter(Boolean);
}

const named = (ids) => ids.map((id) => [id, id]);

export const pickerFields = (warehouseIds, shiftIds) => [
  { key: "id", label: "Name", placeholder: "picker" },
  { key: "count", label: "How many", kind: "number", placeholder: "1" },
  warehouseIds.length > 1 && { key: "warehouse", label: "Warehouse", choices: named(warehouseIds) },
  { key: "shift", label: "Shift", choices: [["", "No fixed hours"], ...named(shiftIds)] },
  { key: "capacity.totes", label: "A cart holds", kind: "number", unit: "totes", placeholder: "Any" },
  { key: "capacity.weight_kg", label: "A cart carries", kind: "number", unit: "kg", placeholder: "Any", hint: " " },
  { key: "speed_m_per_s", label: "Speed", kind: "number", unit: "m/s", placeholder: "1" },
  { key: "line_pick_time", label: "Time per line", placeholder: "0 s" },
  { key: "tour_setup_time", label: "Tour set-up", placeholder: "0 s" },
  { key: "cost_per_hour", label: "Wage", kind: "number", unit: "an hour" },
  { key: "cost_per_m", label: "Walking cost", kind: "number", unit: "a metre", hint: " " },
  { key: "skills", label: "Skills", kind: "list", placeholder: "None" },
].filter(Boolean);

export const SHIFT_FIELDS = [NAME, { key: "hours", label: "Hours", hint: "Such as 06:00-14:30" }, DAYS];

export const BREAK_FIELDS = [
  { key: "hours", label: "Break" },
  { key: "sittings", label: "Taken in", kind: "number", unit: "turns", placeholder: "1" },
];

export const CUT_OFF_FIELDS = [{ key: "time", label: "Times", kind: "list", hint: "Such as 11:00, 15:00" }, DAYS];

export const TRUCK_FIELDS = [
  { key: "id", label: "Name", placeholder: "truck" },
  { key: "count", label: "How many", kind: "number", placeholder: "1" },
  { key: "capacity_batches", label: "A truck holds", kind: "number", unit: "batches" },
  { key: "loading_time", label: "Time to load", placeholder: "0 s" },
  { key: "cost_per_trip", label: "Cost of a trip", kind: "number", placeholder: "0" },
];

export const ruleFields = (warehouseIds) => [
  warehouseIds.length > 1 && { key: "warehouse", label: "In warehouses", kind: "list", placeholder: "All" },
  { key: "aisle", label: "In aisles", kind: "list", placeholder: "All" },
  { key: "level", label: "On levels", kind: "list", placeholder: "All" },
  { key: "location", label: "At locations", kind: "list", placeholder: "All", hint: "Such as FRZ-*" },
  { key: "line_weight_over", label: "For lines over", placeholder: "Any weight", hint: "Such as 10 kg" },
].filter(Boolean);

export const EFFECT_FIELDS = [
  { key: "required_skills", label: "Skills needed", kind: "list", placeholder: "None" },
  { key: "extra_pick_time", label: "Extra time", placeholder: "0 s" },
  { key: "sequence_class", label: "Picked in turn", kind: "number", placeholder: "0", hint: "Lower comes first" },
  { key: "batch_group", label: "Batch group", placeholder: "None", hint: "Groups never share a cart" },
];

export const DESTINATION_FIELDS = [
  { key: "id", label: "Destination" },
  { key: "outbound_time", label: "Way there", placeholder: "0 min" },
  { key: "return_time", label: "Way back", placeholder: "The same" },
];

// By key, the label of each control.
export const LABELS = Object.assign(Object.create(null), Object.fromEntries([
  EXPORT_FIELDS, DAY_FIELDS, GOAL_FIELDS, SHIFT_FIELDS, CUT_OFF_FIELDS, TRUCK_FIELDS, DESTINATION_FIELDS, EFFECT_FIELDS,
  warehouseFields({}), warehouseFields({ location_pattern: "" }), pickerFields(["", ""], []), ruleFields([]),
].flat().map(({ key, label }) => [key, label])), {
  drop_rows: "Leave out rows", locations_file: "List of locations", layout_file: "Layout file",
});
