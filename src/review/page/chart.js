// One pair of axes that fills an SVG element, and what is drawn on them.

import { shape } from "./dom.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export class Axis {
  // From `low` to `high`, with a `margin` as a share of that range.
  constructor(low, high, { label = "", log = false, margin = 0 } = {}) {
    [low, high] = log ? [Math.log10(low), Math.log10(high)] : [low, high];
    if (!Number.isFinite(high - low)) [low, high] = [0, 1];
    const room = high > low ? margin * (high - low) : log ? 0.5 : 0.05 * Math.abs(high) || 1;
    Object.assign(this, { low: low - room, high: high + room, label, log });
  }

  // Over the finite `values`. A logarithmic axis spans no more than so many `decades`.
  static over(values, { decades = Infinity, ...options }) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
      if (Number.isFinite(value) && (value > 0 || !options.log)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    return new Axis(options.log ? Math.max(low, high / 10 ** decades) : low, high, { margin: 0.05, ...options });
  }

  // From 0 at the low end to 1 at the high one, and back.
  share(value) {
    return ((this.log ? Math.log10(Math.max(value, Number.MIN_VALUE)) : value) - this.low) / (this.high - this.low);
  }

  value(share) {
    const value = this.low + share * (this.high - this.low);
    return this.log ? 10 ** value : value;
  }

  // About `count` round values, each with its text.
  ticks(count) {
    const multiples = (step) => {
      const first = Math.ceil(this.low / step), length = Math.min(Math.floor(this.high / step) - first + 1, 50);
      return Array.from({ length }, (_, index) => (first + index) * step);
    };
    const rough = (this.high - this.low) / count, decade = 10 ** Math.floor(Math.log10(rough));
    if (this.log && this.high - this.low < 2) {
      const powers = [-1, 0, 1, 2].map((more) => 10 ** (Math.ceil(this.low) + more));
      const values = powers.flatMap((power) => [power, 2 * power, 5 * power]).map((value) => +value.toPrecision(1));
      return values.filter((value) => Math.abs(this.share(value) - 0.5) <= 0.5).map((value) => [value, value < 1e-4 ? value.toExponential() : String(value)]);
    }
    if (this.log) {
      const raised = (power) => [...String(power)].map((digit) => SUPERSCRIPTS[digit] ?? "⁻").join("");
      return multiples(Math.ceil(rough)).map((power) => [10 ** power, Math.abs(power) < 4 ? String(+(10 ** power).toPrecision(1)) : `10${raised(power)}`]);
    }
    const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
    const decimals = Math.min(20, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
    return multiples(step).map((value) => [value, value.toFixed(decimals).replace("-", "−")]);
  }
}

// Asking an element for its size would lay the page out for each chart, so the sizes are kept until the window changes.
let sizes = new Map();
addEventListener("resize", () => (sizes = new Map()));

// The width and the height of `svg`. Those that have no id are all alike.
export function sizeOf(svg) {
  if (!sizes.has(svg.id)) sizes.set(svg.id, [svg.clientWidth, svg.clientHeight]);
  return sizes.get(svg.id);
}

export class Chart {
  // `margins` are in pixels: left, top, right and bottom. What `svg` showed is replaced.
  constructor(svg, x, y, margins = [68, 6, 10, 36]) {
    const [left, top, right, bottom] = margins;
    const [width, height] = [sizeOf(svg)[0] - left - right, sizeOf(svg)[1] - top - bottom].map((side) => Math.max(side, 1));
    // An inner SVG cuts off what lies outside the axes.
    const inner = shape("svg", { x: left, y: top, width, height });
    Object.assign(this, { svg, x, y, left, top, width, height, inner });
    svg.replaceChildren(inner);
  }

  at(x, y) {
    const kept = (share) => Math.min(Math.max(share, -10), 11);
    return [this.width * kept(this.x.share(x)), this.height * (1 - kept(this.y.share(y)))];
  }

  // The values under a pointer, or the nearest within the axes.
  under({ clientX, clientY }) {
    const box = this.svg.getBoundingClientRect(), kept = (share) => Math.min(Math.max(share, 0), 1);
    return [
      this.x.value(kept((clientX - box.left - this.left) / this.width)),
      this.y.value(kept(1 - (clientY - box.top - this.top) / this.height)),
    ];
  }

  add(tag, attributes, ...children) {
    return this.inner.appendChild(shape(tag, attributes, ...children));
  }

  path(points) {
    return "M" + points.map(([x, y]) => this.at(x, y).map((pixels) => pixels.toFixed(1)).join(" ")).join("L");
  }

  line(points, name) {
    if (points.length) this.add("path", { class: name, d: this.path(points) });
  }

  // A band through `columns`, each with its x and its least and greatest value. It is broken where those are NaN.
  band(columns) {
    const parts = [[]];
    for (const column of columns) {
      if (Number.isNaN(column[1])) parts.push([]);
      else parts.at(-1).push(column);
    }
    const outline = (part) => [...part.map(([x, low]) => [x, low]), ...part.map(([x, , high]) => [x, high]).reverse()];
    this.add("path", { class: "ink", d: parts.filter((part) => part.length).map((part) => this.path(outline(part)) + "z").join("") });
  }

  // The full height from one x to another.
  shade(from, to, name, opacity = null) {
    const [x, end] = [from, to].map((value) => this.at(value, 1)[0]);
    if (end >= 0 && x <= this.width) this.add("rect", { class: name, x, y: 0, width: Math.max(end - x, 0.7), height: this.height, opacity });
  }

  note(text) {
    this.add("text", { class: "note", x: this.width / 2, y: this.height / 2, "text-anchor": "middle" }, text);
  }

  // The frame with its ticks and labels. An x axis that has no label gets no numbers either.
  axes() {
    const { left, top, width, height } = this, bottom = top + height;
    const text = (x, y, anchor, words, more) => shape("text", { x, y, "text-anchor": anchor, ...more }, words);
    let marks = `M${left} ${top}h${width}v${height}h${-width}z`;
    const texts = [
      text(left + width / 2, bottom + 32, "middle", this.x.label),
      text(-top - height / 2, 11, "middle", this.y.label, { transform: "rotate(-90)" }),
    ];
    for (const [value, words] of this.x.ticks(Math.max(3, width / 80))) {
      const x = left + width * this.x.share(value);
      marks += `M${x} ${bottom}v4`;
      if (this.x.label && x + 3.5 * words.length < sizeOf(this.svg)[0]) texts.push(text(x, bottom + 17, "middle", words));
    }
    for (const [value, words] of this.y.ticks(Math.max(3, height / (this.y.log ? 22 : 34)))) {
      const y = bottom - height * this.y.share(value);
      marks += `M${left} ${y}h-4`;
      texts.push(text(left - 6, y + 4, "end", words));
    }
    this.svg.append(shape("path", { class: "axes", d: marks }), ...texts);
  }
}

// The columns of a trace that the server sent for the samples `from` and `to`, with times in seconds.
export function columnsOf({ offset, ranges }, { from, to }, rate) {
  const step = (to - from) / ranges.length;
  return ranges.map(([low, high], index) => {
    const time = (from + (index + 0.5) * step - 0.5) / rate;
    return low === null ? [time, NaN, NaN] : [time, offset + low, offset + high];
  });
}

// Shades the bursts of a `part` that the server sent.
export function shadeBursts(chart, part, rate) {
  const time = (share) => (part.from + share * (part.to - part.from) - 0.5) / rate;
  for (const [from, to, turbulent] of part.bursts) chart.shade(time(from), time(to), "burst", turbulent);
}

// The least and greatest values of the `columns` that lie on `axis`.
export const valuesOn = (axis, columns) =>
  columns.filter(([time]) => time >= axis.low && time <= axis.high).flatMap(([, low, high]) => [low, high]);
