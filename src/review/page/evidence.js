// Intermittency against threshold, and the spectrum against those of the probe's two states.

import { Axis, Chart } from "./chart.js";
import { byId, element } from "./dom.js";

// The threshold that `result` has or, if it is laminar, would have had.
export const thresholdOf = (result, evidence) => result.threshold ?? evidence?.sweep[evidence.sweep.length >> 1]?.[0] ?? null;

// About the intermittency that a `threshold` gives, from those that were tried.
export function intermittencyAt({ sweep }, threshold) {
  const next = sweep.findIndex(([tried]) => tried >= threshold);
  if (next <= 0) return sweep.at(next)[1];
  const [[low, before], [high, after]] = [sweep[next - 1], sweep[next]];
  return before + ((after - before) * Math.log(threshold / low)) / Math.log(high / low);
}

// With the `threshold` that is being tried, if there is one. It gives the chart, unless that is empty.
export function drawSweep(result, evidence, threshold) {
  const sweep = evidence?.sweep ?? [], chosen = thresholdOf(result, evidence);
  const x = Axis.over([...sweep.map(([tried]) => tried), chosen], { label: `threshold of ${result.labels[1]}`, log: true, margin: 0 });
  const chart = new Chart(byId("sweep"), x, new Axis(0, 1, { label: "intermittency", margin: 0.04 }), [48, 6, 10, 36]);
  if (!sweep.length) return void (evidence && chart.note("There is nothing to measure."));
  chart.line(sweep, "line");
  const tried = threshold ?? chosen;
  chart.line([[tried, -1], [tried, 2]], "threshold");
  const [cx, cy] = chart.at(tried, threshold === null ? result.intermittency : intermittencyAt(evidence, threshold));
  chart.add("circle", { class: "handle", cx, cy, r: 5 });
  chart.axes();
  return chart;
}

export function drawSpectrum(result, evidence) {
  const states = ["laminar", "turbulent"].map((state, index) => [state, result.examples[index]]);
  const lines = [...states, ["record", { name: "this record", spectrum: evidence?.spectrum ?? [] }]];
  const points = lines.flatMap(([, line]) => line?.spectrum ?? []);
  const x = Axis.over(points.map(([frequency]) => frequency), { label: "frequency (Hz)", log: true, margin: 0 });
  const y = Axis.over(points.map(([, density]) => density), { label: result.labels[2], log: true, decades: 12 });
  const chart = new Chart(byId("spectrum"), x, y, [58, 6, 10, 36]);
  if (result.band) chart.shade(...result.band, "used");
  for (const [state, line] of lines) chart.line(line?.spectrum ?? [], `line ${state}`);
  if (points.length) chart.axes();
  const key = ([state, line]) => element("span", { class: line ? state : "quiet" }, line ? `━ ${line.name}` : `no other run is surely ${state}`);
  byId("legend").replaceChildren(...lines.reverse().map(key));
}
