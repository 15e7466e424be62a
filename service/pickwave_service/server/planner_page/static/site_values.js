// Reads and writes one setting of the site by its path, and leaves every other as it is.
import { work } from "./work.js";

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

// As the importer names a setting, such as "pickers[0].capacity.totes".
export const pathName = (path) => path.map((key, at) => (typeof key === "number" ? `[${key}]` : at ? `.${key}` : key)).join("");

// A site file may give a single value in place of a list of one.
export const asList = (value) => (value === undefined ? [] : Array.isArray(value) ? value : [value]);

function inside(value, key) {
  if (typeof key === "number") return asList(value)[key];
  // It may also give a break by its hours alone.
  if (key === "hours" && typeof value === "string") return value;
  return isTable(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export const read = (path) => path.reduce(inside, work.site.values);

// `undefined` removes the setting, or the entry of a list.
export function write(path, value) {
  work.site.values = written(work.site.values, path, value) ?? {};
}

function written(holder, [key, ...rest], value) {
  const inner = rest.length ? written(inside(holder, key), rest, value) : value;
  if (typeof key === "number") {
    const list = [...asList(holder)];
    if (inner === undefined && !rest.length) list.splice(key, 1);
    else list[key] = inner ?? {};
    return list.length ? list : undefined;
  }
  const table = { ...(isTable(holder) ? holder : typeof holder === "string" && { hours: holder }), [key]: inner };
  if (inner === undefined) delete table[key];
  return Object.keys(table).length ? table : undefined;
}
