// The importer's messages name settings of the site file. Here they name the page's controls instead.
import { LABELS, READING, roleName, SECTIONS } from "./site_fields.js";
import { sentence } from "./wording.js";

// A user's own text stands in quotation marks, and is never reworded.
const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const HELD = "\0";
const VALUES = String.raw`(?: = (?:true|\0(?: or \0)*))?`;

const quoted = (name) => `“${name}”`;
const role = (name) => quoted(roleName(name));

// In order. The mends for a column that may be right are dropped, since a button confirms it.
const REWORDINGS = [
  [/columns\.(\w+) names (\0), but the headers are .*/g, (_, name, header) => `the site reads ${role(name)} from ${header}, which this export lacks; choose it above another column`],
  [/does not match location_pattern/g, "does not fit the layout's location code"],
  [/has no (\w+) column/g, (_, name) => `has no column for ${role(name)}`],
  [/(?:;|, or else) confirm with columns\.\w+(?: and columns\.\w+)?(?: = false)?(?=$| \(also)/g, ""],
  [/, or else set that to false/g, ""],
  [/confirm with columns\.\w+(?: = false)?/g, "confirm it"],
  [/(?:confirm or correct it|confirm) with (?=export\.(?!pack))/g, "if that is wrong, set "],
  [/confirm or correct it with columns\.\w+/g, "if that is wrong, change the choice above the column"],
  [/name (?:it|the column|its column in the site file) with columns\.(\w+)(?: = \0)?/g, (_, name) => `choose ${role(name)} above its column`],
  [/set columns\.(\w+) and columns\.\w+ = false/g, (_, name) => `choose ${role(name)} above its column`],
  [/(?:set |with )?columns\.(\w+) = false/g, (all, name) => `${all.startsWith("with") ? "by changing" : "change"} ${role(name)} to “Not used”`],
  [/columns\.(\w+)( = )?/g, (_, name, value) => `the choice ${role(name)}${value ? " above " : ""}`],
  [/export\.keep_rows or export\.drop_rows/g, "export.drop_rows"],
  [new RegExp(String.raw`export\.(\w+)${VALUES}`, "g"), (all, key) => (LABELS[key] ? `${quoted(LABELS[key])} under ${quoted(READING)}` : all)],
  [/add \0 = 1 under \[priorities\]/g, "give it one"],
  [/(?:give )?--start-time/g, "change “Start”"],
  [/\[\[?(\w+)\]\]?(?: section)?/g, (all, key) => (SECTIONS[key] ? quoted(SECTIONS[key]) : all)],
  [/\b(?:\w+\[\d+\]\.)?((?:capacity\.)?[a-z]+(?:_[a-z]+)+)\b(?!\.\w)/g, (all, key) => (LABELS[key] ? quoted(LABELS[key]) : all)],
];

export function reworded(message) {
  // Each quotation is held as a NUL and its number. In a pattern, \0 stands for one quotation.
  const held = [];
  const hold = (text) => `${HELD}${String.fromCodePoint(0xf0000 + held.push(text) - 1)}`;
  let text = message.replaceAll(HELD, "").replace(QUOTED, hold);
  for (const [pattern, wording] of REWORDINGS) {
    text = text.replace(new RegExp(pattern.source.replaceAll("\\0", "\\0."), "gu"), wording);
  }
  return text.replace(/\0(.)/gu, (_, mark) => held[mark.codePointAt(0) - 0xf0000]);
}

export const faultText = ({ text }) => sentence(reworded(text));

// From a path such as "pickers[0].count" to "Pickers 1, How many:".
export function faultPlace({ place, setting }) {
  const [, list, at, key] = setting.match(/^(?:(\w+)\[(\d+)\]\.?|export\.)?(.*)$/s);
  const label = LABELS[key] ?? SECTIONS[key];
  if (!setting || (key && !label) || (list && !SECTIONS[list])) return place;
  return `${[list && `${SECTIONS[list]} ${Number(at) + 1}`, label].filter(Boolean).join(", ")}:`;
}

const outsideQuotes = (message) => message.replace(QUOTED, "");

// The roles whose present columns the planner may confirm, to end a warning.
export function doubtedRoles(warning) {
  const text = outsideQuotes(warning);
  return /confirm|to false/.test(text) ? [...text.matchAll(/columns\.(\w+)/g)].map(([, name]) => name) : [];
}

// The role whose column the export lacks, if that is the fault and a plan can do without it.
export const lostRole = ({ text }) => text.match(/^columns\.(?!order |location )(\w+) names .*, but the headers are/s)?.[1];

// The export's word for a priority that the site does not know, if that is the fault.
export function unknownPriority({ text }) {
  const word = text.match(/^priority ("[^"\\]*") has no weight/)?.[1];
  return word?.slice(1, -1);
}
