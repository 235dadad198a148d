// The neighbouring probes and runs, all on one scale and over the time that is in view.

import { Axis, Chart, columnsOf, shadeBursts, sizeOf, valuesOn } from "./chart.js";
import { byId, element, oneAtATime, rounded, shape, share } from "./dom.js";
import { get } from "./server.js";

const HEADINGS = ["Probes along this run", "Runs of this probe"];
const scale = element("span", { class: "quiet" });
let strips = [], wanted = null;

export function show(result) {
  strips = [];
  const line = (other, byRun) => {
    const svg = shape("svg", { class: "strip", role: "img", "aria-label": `Trace of ${other.name}` });
    strips.push({ other, svg });
    const name = [byRun ? other.file : other.probe, element("br"), share(other.intermittency) + (other.doubt ? "?" : "")];
    return element("a", { href: `#${other.id}`, title: other.circumstances, "aria-current": other.id === result.id && "true" }, element("span", {}, name), svg);
  };
  const group = (others, index) => (others.length > 1 ? [element("p", { class: "quiet" }, HEADINGS[index]), ...others.map((other) => line(other, index === 1))] : []);
  const lines = element("div", {}, result.neighbours.flatMap(group));
  scale.textContent = strips.length ? "" : ": there are none";
  byId("neighbours").replaceChildren(element("figcaption", {}, "Neighbours", scale), lines);
  links.group(lines);
}

// Draws the samples `view` of `result`, and as long a time from the start of each neighbour.
export function follow(result, view) {
  wanted = { result, view };
  return draw();
}

const draw = oneAtATime(async () => {
  const [{ result, view }, these] = [wanted, strips];
  const fetched = async ({ other, svg }) => {
    const same = (sample) => other.extent[0] + ((sample - result.extent[0]) * other.rate) / result.rate;
    const [from, to] = view.map(same);
    const query = { id: other.id, from: Math.floor(from), to: Math.ceil(to) + 1, columns: Math.ceil(sizeOf(svg)[0]), neighbour: true };
    const part = await get("part", query).catch(() => null), x = new Axis(from / other.rate, to / other.rate);
    const columns = part ? columnsOf(part.signal, part, other.rate) : [], values = valuesOn(x, columns).filter(Number.isFinite);
    return { other, svg, part, x, columns, low: Math.min(...values), high: Math.max(...values) };
  };
  const all = await Promise.all(these.map(fetched));
  if (these !== strips || !all.length) return;
  const span = 1.06 * Math.max(0, ...all.map(({ low, high }) => high - low));
  scale.textContent = `, all on a range of ${rounded(span)} ${result.unit}`;
  for (const { other, svg, part, x, columns, low, high } of all) {
    const chart = new Chart(svg, x, new Axis((low + high - span) / 2, (low + high + span) / 2), [0, 0, 0, 0]);
    if (part) shadeBursts(chart, part, other.rate);
    chart.band(columns);
  }
});
