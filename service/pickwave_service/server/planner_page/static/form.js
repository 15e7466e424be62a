// Controls that edit the site's settings, each with its guess or its fault beside it.
import { button, fill, h, redraw } from "./dom.js";
import { onCheck } from "./findings.js";
import { faultText } from "./messages.js";
import { asList, isTable, pathName, read, write } from "./site_values.js";
import { sentence } from "./wording.js";
import { siteEdited, work } from "./work.js";

// Anything else, such as "10 ft", goes to the importer as text. So does "1,500", which may be either.
const asNumber = (text) => (/^-?(\d{1,15}(\.\d*|,\d\d?)?|\.\d+)$/.test(text) ? Number(text.replace(",", ".")) : text);
const split = (text, separator) => text.split(separator).map((part) => part.trim()).filter(Boolean);
const oneOrMore = (list) => (list.length === 1 ? list[0] : list);

// By kind, from what is typed to the setting's value.
const PARSERS = {
  text: (text) => text,
  number: asNumber,
  numbers: (text) => split(text, text.includes(";") ? ";" : ",").map(asNumber),
  list: (text, { separator = "," }) => oneOrMore(split(text, separator)),
};

export class Form {
  // `layOut` gives the form's content, and is called again whenever that must change.
  constructor(screen, layOut, onEdit = () => {}) {
    this.element = h("div.form");
    this.layOut = layOut;
    this.onEdit = onEdit;
    this.draw();
    onCheck(screen, () => (this.site === work.site ? this.annotate() : this.draw()));
  }

  draw() {
    this.site = work.site;
    this.places = new Map();
    redraw(this.element, this.layOut(this));
    this.annotate();
  }

  // Keeps what is being typed, and the caret.
  drawAround({ id, value, selectionStart, selectionEnd }) {
    this.draw();
    Object.assign(document.getElementById(id), { value }).setSelectionRange(selectionStart, selectionEnd);
  }

  set(path, value, { redraws = false } = {}) {
    const before = read(path);
    write(path, value);
    this.onEdit(path, before, value);
    siteEdited(path);
    if (redraws) this.draw();
  }

  // The control of a fault's setting, or else of the nearest one that holds it.
  placeOf(setting) {
    const holders = [...this.places.keys()].filter((name) => setting === name || setting.startsWith(`${name}.`) || setting.startsWith(`${name}[`));
    return this.places.get(holders.sort((a, b) => b.length - a.length)[0]);
  }

  annotate() {
    const faults = Map.groupBy(work.check?.faults ?? [], (fault) => this.placeOf(fault.setting));
    for (const [name, place] of this.places) {
      const own = faults.get(place) ?? [];
      const guess = work.site.guesses[name] ?? work.site.guesses[name.replace(/\.[^.]*$/, "")];
      const hint = (place.hint ?? guess ?? "").trim();
      place.control?.setAttribute("aria-invalid", own.length > 0);
      place.box.classList.toggle("guessed", guess !== undefined && read(place.path) !== undefined);
      place.note.className = own.length ? "fault" : "hint";
      fill(place.note, own.length ? own.map(faultText).join(" ") : sentence(hint));
    }
  }

  fields(path, fields, ...more) {
    return h("div.fields", {}, fields.map((field) => this.field([...path, ...field.key.split(".")], field)), more);
  }

  field(path, field) {
    const id = `setting-${pathName(path)}`;
    const control = (field.choices ? this.chooser : field.kind === "flag" ? this.flag : this.input).call(this, path, field);
    const note = h("p", { id: `${id}-note` });
    control.id = id;
    control.setAttribute("aria-describedby", note.id);
    const unit = field.isLength ? read(["length_unit"]) ?? "m" : field.unit;
    const box = h("div.field", { class: field.isWide && "wide" },
      field.kind === "flag"
        ? h("label.choice", {}, control, field.label)
        : [h("label", { for: id }, field.label), h("div.control", {}, control, unit && h("span", {}, String(unit)))],
      field.suggestions && h("datalist", { id: `${id}-list` }, field.suggestions.map((value) => h("option", { value }))),
      note);
    if (field.suggestions) control.setAttribute("list", `${id}-list`);
    this.places.set(pathName(path), { path, box, control, note, hint: field.hint });
    return box;
  }

  input(path, field) {
    const parts = asList(read(path));
    const separator = field.separator ?? ",";
    // Typing would lose what a line of text cannot hold, such as a list within a list.
    const fits = parts.every((part) => typeof part !== "object" && !(field.kind === "list" && parts.length > 1 && String(part).includes(separator)));
    if (!fits) return h("input", { disabled: true, value: "As in the site file" });
    const oninput = ({ target }) => {
      const text = target.value.trim();
      this.set(path, text ? PARSERS[field.kind ?? "text"](text, field) : field.isKept ? "" : undefined);
      if (field.redraws) this.drawAround(target);
    };
    return h("input", { value: parts.join(`${separator} `), placeholder: field.placeholder, autocomplete: "off", spellcheck: "false", oninput });
  }

  chooser(path, field) {
    const value = String(read(path) ?? "");
    const chosen = value === field.unset ? "" : value;
    const choices = new Map(Array.isArray(field.choices) ? field.choices : Object.entries(field.choices));
    if (!choices.has(chosen)) choices.set(chosen, chosen);
    const onchange = ({ target }) => this.set(path, target.value || field.unset, field);
    return h("select", { onchange }, [...choices].map(([key, label]) => h("option", { value: key, selected: key === chosen }, label)));
  }

  flag(path) {
    return h("input", { type: "checkbox", checked: read(path) === true, onchange: ({ target }) => this.set(path, target.checked || undefined) });
  }

  // The first condition of a table of headers and their values. Any others stay as they are.
  condition(path, header, { label, unset, chosen }) {
    const where = isTable(read(path)) ? read(path) : {};
    const [column] = Object.keys(where);
    const id = `column-of-${pathName(path)}`;
    const onchange = ({ target }) => {
      const { [column]: values = "", ...others } = isTable(read(path)) ? read(path) : {};
      this.set(path, target.value ? { [target.value]: values, ...others } : undefined, { redraws: true });
    };
    const names = [...new Set([...header, column].filter(Boolean))];
    return [
      h("div.field", {}, h("label", { for: id }, label), h("div.control", {}, h("select", { id, onchange },
        h("option", { value: "" }, unset),
        names.map((name) => h("option", { value: name, selected: name === column }, `${chosen} ${name}`))))),
      column && this.field([...path, column], { label: `${column} is`, kind: "list", isKept: true }),
    ];
  }

  // The entries of a list of tables, with buttons to remove one and to add what `fresh` gives.
  entries(path, noun, layOut, fresh) {
    const name = pathName(path);
    const entry = (_, at) => {
      const note = h("p");
      const remove = () => {
        this.set([...path, at], undefined, { redraws: true });
        document.getElementById(`add-${name}`).focus();
      };
      const box = h("div.entry", { role: "group", "aria-label": `${sentence(noun)} ${at + 1}` },
        layOut([...path, at]),
        note,
        button("", remove, { kind: "quiet remove", symbol: "close", "aria-label": `Remove ${noun} ${at + 1}`, title: "Remove" }));
      this.places.set(pathName([...path, at]), { path, box, note });
      return box;
    };
    const add = () => {
      const at = asList(read(path)).length;
      this.set([...path, at], fresh(at), { redraws: true });
      this.places.get(pathName([...path, at])).box.querySelector("input").focus();
    };
    return [asList(read(path)).map(entry), button(`Add a ${noun}`, add, { id: `add-${name}`, kind: "quiet add", symbol: "plus" })];
  }
}
