// A small chart of a plan's figure and its bound over the seconds of a solve.
import { h, svg } from "./dom.js";

const SIZE = { width: 560, height: 250, left: 56, right: 18, top: 12, bottom: 26 };

// Round values from at most `low` to at least `high`.
function ticks(low, high, leastStep = 0) {
  const rough = (high - low || Math.abs(high) / 10 || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, power * [1, 2, 5, 10].find((factor) => factor * power >= rough));
  const last = Math.ceil(high / step);
  const first = Math.min(Math.floor(low / step), last - 1);
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

// Each series is {name, points}, a point being [seconds, value or undefined]. `most` is for a count.
export function stepChart(limit, plan, bound, most) {
  const known = ({ points }) => points.filter(([, value]) => value !== undefined);
  const values = [...known(plan), ...known(bound)].map(([, value]) => value);
  const [low, high] = [values.reduce((a, b) => Math.min(a, b), most ?? Infinity), values.reduce((a, b) => Math.max(a, b), most ?? 0)];
  const levels = !values.length ? [] : most ? ticks(Math.max(0, Math.min(low, most - 4)), high, 1) : ticks(low, high);
  const x = (time) => SIZE.left + (Math.min(time, limit) / limit) * (SIZE.width - SIZE.left - SIZE.right);
  const y = (value) => SIZE.top + ((levels.at(-1) - value) / (levels.at(-1) - levels[0])) * (SIZE.height - SIZE.top - SIZE.bottom);
  const label = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 3 });
  const line = (series, kind) => {
    const points = known(series);
    const d = points.map(([time, value], at) => (at ? `H${x(time)}V${y(value)}` : `M${x(time)} ${y(value)}`)).join("");
    return points.length > 0 && svg("g", { class: kind }, svg("path", { d }), svg("circle", { cx: x(points.at(-1)[0]), cy: y(points.at(-1)[1]), r: 4 }));
  };
  return [
    svg("svg", { class: "chart", viewBox: `0 0 ${SIZE.width} ${SIZE.height}`, "aria-hidden": "true" },
      levels.map((value) => [
        svg("line", { x1: SIZE.left, x2: x(limit), y1: y(value), y2: y(value) }),
        svg("text", { x: SIZE.left - 8, y: y(value) + 4, "text-anchor": "end" }, label(value)),
      ]),
      ticks(0, limit).filter((time) => time <= limit).map((time) =>
        svg("text", { x: x(time), y: SIZE.height - 4, "text-anchor": "middle" }, `${label(time)} s`)),
      !values.length && svg("text", { x: SIZE.width / 2, y: SIZE.height / 2, "text-anchor": "middle" }, "Waiting for the first plan"),
      line(bound, "bound"),
      line(plan, "plan")),
    h("p.legend", {}, h("span.plan", {}, plan.name), h("span.bound", {}, bound.name)),
  ];
}
