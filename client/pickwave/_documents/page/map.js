// Draws a warehouse and a tour in it. Points are [x, y]: metres on the floor, pixels on the page.
"use strict";

const MAP = { width: 620, mostHeight: 500, margin: 34 };
// A tour keeps to the right of the centre line, so that the way in and the way out both show.
const KEEP_RIGHT = 2.2;
// The arrows of a one-way aisle or edge, in pixels. Their colour is here, so any page shows them.
const ONE_WAY = { spacing: 64, length: 4, width: 3.6, colour: "#56657a" };
// Stops are at least this many pixels apart, or one of them loses its number.
const STOP_ROOM = 15;

function draw(parent, tag, attributes, text) {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  if (text !== undefined) shape.textContent = text;
  return parent.appendChild(shape);
}

function leastBy(items, cost) {
  return items.reduce((best, item) => (cost(item) < cost(best) ? item : best));
}

function nearest(lines, value) {
  return leastBy(lines, (line) => Math.abs(line - value));
}

function rangeOf(values) {
  return [leastBy(values, (value) => value), leastBy(values, (value) => -value)];
}

function ascending(values) {
  return [...new Set(values)].sort((one, other) => one - other);
}

// Each kind of layout gives its corners, its floor, a stop's place and the way through the stops.
const LAYOUTS = {
  aisles(site) {
    const [front, back] = rangeOf(site.crossings);
    const end = site.dropOff ?? site.dock;
    const [entry, exit] = [site.dock, end].map(([x, y]) => [x, nearest(site.crossings, y)]);
    const [first, last] = rangeOf(site.aisles);
    const stand = (place) => [nearest(site.aisles, site.places[place][0]), site.places[place][1]];
    const twoWayLeg = ([x, y], to) => {
      if (x === to[0]) return [to];
      const turn = leastBy(site.crossings, (at) => Math.abs(y - at) + Math.abs(to[1] - at));
      return [[x, turn], [to[0], turn], to];
    };
    const leg = site.directions.some(Boolean)
      ? oneWayLegs(site, [entry, exit], site.places.map((_, place) => stand(place)))
      : twoWayLeg;
    // A cross aisle runs on to the dock and the drop-off point, where they join it.
    const crossAisle = (y) =>
      rangeOf([first, last, ...[entry, exit].filter((at) => at[1] === y).map((at) => at[0])]).map((x) => [x, y]);
    const rows = ascending(site.crossings);
    return {
      corners: [[first, front], [last, back], site.dock, end, ...site.places],
      racks: [[first, front], [last, back]],
      walkways: [
        ...site.aisles.map((x) => [[x, front], [x, back]]),
        ...site.crossings.map(crossAisle),
        [site.dock, entry],
        [end, exit],
      ],
      oneWays: site.aisles.flatMap((x, aisle) => {
        const blocks = site.directions[aisle] ? rows.slice(1).map((y, at) => [[x, rows[at]], [x, y]]) : [];
        return site.directions[aisle] < 0 ? blocks.map((ends) => ends.reverse()) : blocks;
      }),
      stand,
      way(stops) {
        const points = [entry, ...stops.map(stand), exit];
        return [site.dock, entry, ...points.slice(1).flatMap((to, at) => leg(points[at], to)), end];
      },
    };
  },

  graph(site) {
    const arcs = site.nodes.map(() => []);
    for (const [from, to, length, isOneWay] of site.edges) {
      arcs[from].push([to, length]);
      if (!isOneWay) arcs[to].push([from, length]);
    }
    return {
      corners: site.nodes,
      walkways: site.edges.map(([from, to]) => [site.nodes[from], site.nodes[to]]),
      oneWays: site.edges.filter((edge) => edge[3]).map(([from, to]) => [site.nodes[from], site.nodes[to]]),
      stand: (place) => site.places[place],
      way(stops) {
        const nodes = [site.dockNode, ...stops.map((place) => site.placeNodes[place]), site.endNode];
        const passed = nodes.slice(1).flatMap((to, at) => shortestWay(arcs, nodes[at], to));
        return [site.dock, ...passed.map((node) => site.nodes[node])];
      },
    };
  },

  matrix: (site) => ({
    corners: [site.dock, site.dropOff ?? site.dock, ...site.places],
    walkways: [],
    oneWays: [],
    stand: (place) => site.places[place],
    way: (stops) => [site.dock, ...stops.map((place) => site.places[place]), site.dropOff ?? site.dock],
  }),
};

// Makes a graph of the aisles. Gives a function like `twoWayLeg`: the turns after `from`, then `to`.
function oneWayLegs(site, doors, stands) {
  const [points, arcs, numbers] = [[], [], new Map()];
  const node = (point) => {
    if (!numbers.has(`${point}`)) {
      numbers.set(`${point}`, points.push(point) - 1);
      arcs.push([]);
    }
    return numbers.get(`${point}`);
  };
  const join = (line, direction) =>
    line.slice(1).forEach((to, at) => {
      const [start, end] = [node(line[at]), node(to)];
      const length = Math.hypot(to[0] - line[at][0], to[1] - line[at][1]);
      if (direction >= 0) arcs[start].push([end, length]);
      if (direction <= 0) arcs[end].push([start, length]);
    });
  const across = ascending([...site.aisles, ...doors.map(([x]) => x)]);
  for (const y of site.crossings) join(across.map((x) => [x, y]), 0);
  const along = new Map(site.aisles.map((x) => [x, [...site.crossings]]));
  for (const [x, y] of stands) along.get(x).push(y);
  site.aisles.forEach((x, aisle) => join(ascending(along.get(x)).map((y) => [x, y]), site.directions[aisle]));
  return (from, to) => {
    const way = [from, ...shortestWay(arcs, node(from), node(to)).map((at) => points[at])];
    const isTurn = (at) => way[at - 1][0] !== way[at + 1][0] && way[at - 1][1] !== way[at + 1][1];
    return way.filter((_, at) => at && (at === way.length - 1 || isTurn(at)));
  };
}

// Dijkstra's method. Gives the nodes after `from`, up to `to`.
function shortestWay(arcs, from, to) {
  const reach = new Map([[from, 0]]);
  const before = new Map();
  const open = new Set([from]);
  while (open.size) {
    const node = leastBy([...open], (each) => reach.get(each));
    if (node === to) break;
    open.delete(node);
    for (const [next, length] of arcs[node]) {
      if (reach.get(node) + length < (reach.get(next) ?? Infinity)) {
        reach.set(next, reach.get(node) + length);
        before.set(next, node);
        open.add(next);
      }
    }
  }
  const way = [];
  for (let node = to; node !== from; node = before.get(node) ?? from) way.unshift(node);
  return way;
}

class WarehouseMap {
  constructor(figure, site) {
    this.svg = figure.querySelector("svg");
    this.site = site;
    this.layout = LAYOUTS[site.kind](site);
    const [left, right] = rangeOf(this.layout.corners.map((point) => point[0]));
    const [front, back] = rangeOf(this.layout.corners.map((point) => point[1]));
    const room = [MAP.width - 2 * MAP.margin, MAP.mostHeight - 2 * MAP.margin];
    const size = [right - left, back - front];
    const even = Math.min(room[0] / (size[0] || 1e-9), room[1] / (size[1] || 1e-9));
    // A long thin building is widened, or its aisles would merge.
    this.scale = size.map((metres, axis) => (metres ? Math.max(even, (0.45 * room[axis]) / metres) : 0));
    const height = size[1] * this.scale[1] + 2 * MAP.margin;
    this.origin = [
      (MAP.width - size[0] * this.scale[0]) / 2 - left * this.scale[0],
      MAP.margin + back * this.scale[1],
    ];
    this.svg.setAttribute("viewBox", `0 0 ${MAP.width} ${height}`);
    this.drawFloor();
    this.tour = draw(this.svg, "g", {});
    this.drawOneWays();
    this.drawEnds();
    this.stops = draw(this.svg, "g", {});
    const isEven = Math.abs(this.scale[0] - this.scale[1]) < 1e-9;
    figure.querySelector("figcaption").textContent =
      (site.isSketch
        ? "A sketch: the problem has no positions, so they are estimated from its distances."
        : `${Math.round(size[0])} m by ${Math.round(size[1])} m${isEven ? "" : ", not to scale"}.`) +
      " Numbers are stops; dots are this wave's other locations." +
      (this.layout.oneWays.length ? " Grey arrows mark one-way aisles." : "");
  }

  // Where the drop-off point is close to the dock, its sign moves aside.
  drawEnds() {
    const sign = (kind, text, [x, y], width) => {
      const mark = draw(this.svg, "g", { class: kind, transform: `translate(${x} ${y})` });
      draw(mark, "rect", { x: -width / 2, y: -10, width, height: 20, rx: 4 });
      draw(mark, "text", { y: 4 }, text);
    };
    const dock = this.pixel(this.site.dock);
    sign("dock", "Dock", dock, 40);
    if (!this.site.dropOff) return;
    const [x, y] = this.pixel(this.site.dropOff);
    const isCovered = Math.abs(x - dock[0]) < 50 && Math.abs(y - dock[1]) < 21;
    sign("dock drop-off", "Drop-off", [x, isCovered ? dock[1] + (y < dock[1] ? -21 : 21) : y], 58);
  }

  drawOneWays() {
    const arrows = this.layout.oneWays.flatMap((ends) => {
      const [[fromX, fromY], [x, y]] = ends.map((end) => this.pixel(end));
      const length = Math.hypot(x - fromX, y - fromY);
      const [dx, dy] = [(x - fromX) / length, (y - fromY) / length];
      const beside = (along, aside) => [fromX + dx * along - dy * aside, fromY + dy * along + dx * aside];
      const count = Math.ceil(length / ONE_WAY.spacing);
      return Array.from({ length: count }, (_, at) => {
        const tip = ((at + 0.5) * length) / count + ONE_WAY.length / 2;
        const tail = tip - ONE_WAY.length;
        return `M${beside(tail, -ONE_WAY.width)}L${beside(tip, 0)}L${beside(tail, ONE_WAY.width)}`;
      });
    });
    const style = { fill: "none", stroke: ONE_WAY.colour, "stroke-width": 1.3 };
    if (arrows.length) draw(this.svg, "path", { class: "one-way", ...style, d: arrows.join("") });
  }

  pixel([x, y]) {
    return [this.origin[0] + x * this.scale[0], this.origin[1] - y * this.scale[1]];
  }

  drawFloor() {
    const { racks, walkways } = this.layout;
    let width = 5;
    if (racks) {
      const [[left, bottom], [right, top]] = racks.map((corner) => this.pixel(corner));
      const pitch = Math.min((right - left) / (this.site.aisles.length - 1) || 48, 56);
      width = Math.min(0.45 * pitch, 20);
      const box = { x: left - pitch / 2, y: top, width: right - left + pitch, height: bottom - top };
      draw(this.svg, "rect", { class: "racks", rx: 3, ...box });
      const ends = this.site.crossings.map((y) => `M${box.x} ${this.pixel([0, y])[1]}h${box.width}`);
      draw(this.svg, "path", { class: "walkways", "stroke-width": width, d: ends.join("") });
    }
    const d = walkways.map(([from, to]) => `M${this.pixel(from)}L${this.pixel(to)}`).join("");
    draw(this.svg, "path", { class: racks ? "walkways" : "network", "stroke-width": width, d });
    const dots = this.site.places.map((place) => `M${this.pixel(place)}h0`).join("");
    draw(this.svg, "path", { class: "places", d: dots });
  }

  show(stops) {
    this.tour.replaceChildren();
    const points = this.layout.way(stops).map((point) => this.pixel(point));
    draw(this.tour, "polyline", { class: "way", points: points.join(" ") });
    const [line, arrows] = [[], []];
    points.slice(1).forEach(([x, y], at) => {
      const [fromX, fromY] = points[at];
      const length = Math.hypot(x - fromX, y - fromY);
      if (!length) return;
      const [dx, dy] = [(x - fromX) / length, (y - fromY) / length];
      const beside = (along, aside) => [fromX + dx * along - dy * aside, fromY + dy * along + dx * aside];
      line.push(beside(0, KEEP_RIGHT), beside(length, KEEP_RIGHT));
      if (length > 36) {
        const tip = 0.45 * length + 4;
        arrows.push(`M${beside(tip, KEEP_RIGHT)}L${beside(tip - 8, KEEP_RIGHT - 4)} ${beside(tip - 8, KEEP_RIGHT + 4)}z`);
      }
    });
    draw(this.tour, "polyline", { class: "route", points: line.join(" ") });
    draw(this.tour, "path", { class: "arrows", d: arrows.join("") });
    this.drawStops(stops);
  }

  // A stop whose number would cover another's is a dot. A later visit stands beside the first.
  drawStops(stops) {
    this.stops.replaceChildren();
    const [dots, numbers] = [draw(this.stops, "g", {}), draw(this.stops, "g", {})];
    const taken = [];
    stops.forEach((place, at) => {
      const [standX, y] = this.pixel(this.layout.stand(place));
      const isFree = (x) => taken.every(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) > STOP_ROOM);
      const shifts = stops.indexOf(place) < at ? [0, STOP_ROOM + 1, -STOP_ROOM - 1] : [0];
      const x = standX + (shifts.find((shift) => isFree(standX + shift)) ?? 0);
      const hasRoom = isFree(x);
      const where = { class: "stop", "data-stop": at + 1, transform: `translate(${x} ${y})` };
      const mark = draw(hasRoom ? numbers : dots, "g", where);
      draw(mark, "circle", { r: hasRoom ? 8.5 : 4.5 });
      if (hasRoom) {
        draw(mark, "text", { y: 3.4 }, at + 1);
        taken.push([x, y]);
      }
    });
  }
}

