// Builds elements. Text only ever becomes a text node, so no input can turn into markup.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  upload: "M12 16V4M7 9l5-5 5 5M4 16v3a1 1 0 0 0 1 1h14a1 1 0 0 0 1-1v-3",
  download: "M12 4v12M7 11l5 5 5-5M4 16v3a1 1 0 0 0 1 1h14a1 1 0 0 0 1-1v-3",
  print: "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
  again: "M20 5v5h-5M19.5 10A8 8 0 1 0 20 14",
  check: "M5 12.5l4.5 4.5L19 7.5",
  warning: "M12 4l9 16H3zM12 10v4M12 17v.1",
  close: "M6 6l12 12M18 6L6 18",
  plus: "M12 5v14M5 12h14",
  next: "M5 12h14M13 6l6 6-6 6",
  file: "M6 3h8l4 4v14H6zM14 3v4h4M9 13h6M9 17h6",
  stop: "M7 7h10v10H7z",
};

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), guarded(value));
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

// `tag` may have classes, as in "p.muted".
export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = build(document.createElement(name), attributes, children);
  element.classList.add(...classes);
  return element;
}

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS(SVG, tag), attributes, children);

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));

// Ignores further presses until `act` has ended.
export function button(label, act, { kind = "", symbol, ...attributes } = {}) {
  async function onclick() {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await act();
    } finally {
      element.ariaBusy = null;
    }
  }
  const element = h("button", { type: "button", class: kind, onclick, ...attributes }, symbol && icon(symbol), label);
  return element;
}

export function fileButton(label, take, { accept, ...options } = {}) {
  function onchange() {
    const files = [...input.files];
    input.value = "";
    return files.length && take(files);
  }
  const input = h("input", { type: "file", hidden: true, multiple: true, accept, onchange });
  return [button(label, () => input.click(), options), input];
}

// `items` are pairs of a label and what it does.
export function menu(label, symbol, items) {
  const summary = h("summary.button", {}, icon(symbol), label);
  const close = () => (element.open = false);
  const choose = (act) => async () => {
    await act();
    close();
    summary.focus();
  };
  const element = h("details.menu", {
    onkeydown: ({ key }) => key === "Escape" && (close(), summary.focus()),
    onfocusout: ({ relatedTarget }) => relatedTarget && !element.contains(relatedTarget) && close(),
  }, summary, h("div", {}, items.map(([text, act]) => button(text, choose(act)))));
  return element;
}

// Redraws a part of a screen, and leaves the keyboard on the control with the same id.
export function redraw(element, ...children) {
  const { id } = document.activeElement;
  fill(element, children);
  if (id) document.getElementById(id)?.focus({ preventScroll: true });
}

export function saveAs(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function showError(error) {
  if (error?.name === "AbortError") return;
  const close = () => button("", () => showError(null), { kind: "quiet", symbol: "close", "aria-label": "Dismiss" });
  fill(document.getElementById("alert"), error && [icon("warning"), h("p", {}, error.message), close()]);
}

export const guarded = (act) => async (...values) => {
  try {
    await act(...values);
  } catch (error) {
    showError(error);
  }
};
