// The export's locations in one warehouse, drawn by the report's WarehouseMap.
/* global WarehouseMap */
import { fill, h, svg } from "./dom.js";
import { count } from "./wording.js";

// In the drawing's units.
const POINTER_REACH = 12;

export class LiveMap {
  constructor() {
    this.title = h("h2", {}, "Map");
    this.pointed = h("span.muted");
    this.holder = h("div");
    // The report's style sheet applies to the drawing alone.
    this.host = h("div.live-map");
    this.host.attachShadow({ mode: "open" }).append(
      ...["page/report/report.css", "page/live_map.css"].map((href) => h("link", { rel: "stylesheet", href })),
      this.holder);
    this.element = h("div", {}, h("div.heading", {}, this.title, this.pointed), this.host);
  }

  // While the settings are faulty, the last map stays, faded.
  show(check, warehouse) {
    const map = check?.maps?.[warehouse];
    this.host.classList.toggle("outdated", !map);
    if (!map) return;
    const drawing = svg("svg", { role: "img", "aria-label": `Map of ${map.id}` });
    const caption = h("figcaption.muted");
    const figure = h("figure.map.chosen", {}, drawing, caption);
    const drawn = new WarehouseMap(figure, map.drawing);
    // Of the report's caption, only the size applies here.
    const size = caption.textContent.split(/(?<=\.) /)[0];
    caption.textContent = `${size} Dots are the export's ${count(map.locationCount, "location")}; point at one for its code.`;
    this.title.textContent = `Map of ${map.id}`;
    this.followPointer(drawing, map.drawing.places.map((place) => drawn.pixel(place)), map.codes);
    fill(this.holder, figure);
  }

  followPointer(drawing, pixels, codes) {
    const ring = drawing.appendChild(svg("circle", { class: "pointed", r: 0 }));
    drawing.addEventListener("pointermove", ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(drawing.getScreenCTM().inverse());
      const away = pixels.map(([px, py]) => Math.hypot(px - x, py - y));
      const least = away.reduce((a, b) => Math.min(a, b), POINTER_REACH);
      const here = codes.filter((_, at) => away[at] === least);
      const [cx, cy] = pixels[away.indexOf(least)] ?? [0, 0];
      Object.entries({ cx, cy, r: here.length ? 7 : 0 }).forEach(([name, value]) => ring.setAttribute(name, value));
      this.pointed.textContent = here.slice(0, 3).join(", ") + (here.length > 3 ? ", …" : "");
    });
  }
}
