// Zooms the traces of a run together, by mouse or by keyboard. It reads and writes only numbers.
(() => {
  "use strict";
  const WIDTH = 1000; // of a zoomed trace's own coordinates
  const FEWEST = 24; // values in view, at the most zoom
  const LOWEST = 63, TOP = 63; // the character of the lowest level, and the levels above it
  const views = new WeakMap(), wholes = new WeakMap();
  const viewOf = (figure) => views.get(figure) || [0, 1];
  const spanOf = (svg) => (svg.dataset.span || "0 0").split(" ").map(Number);

  function path(name, d) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", "path");
    made.setAttribute("class", name);
    made.setAttribute("d", d);
    return made;
  }

  // The bursts and the signal between two shares of the run, from the detail.
  function fine(svg, from, to) {
    const { levels, edges, swing, step } = svg.dataset, [start, end] = spanOf(svg);
    const [first, last] = [from, to].map((share) => ((share - start) / (end - start)) * levels.length);
    const x = (value) => (((value - first) / (last - first)) * WIDTH).toFixed(1);
    let bursts = "", at = 0;
    const steps = edges ? edges.split(" ").map((digits) => parseInt(digits, 16)) : [];
    for (let i = 0; i < steps.length; i += 2) {
      const [a, b] = [at + steps[i], (at += steps[i] + steps[i + 1])];
      if (b > first && a < last) bursts += `M${x(Math.max(a, first))} 0H${x(Math.min(b, last))}v100H${x(Math.max(a, first))}`;
    }
    // Values that stand for many samples come in pairs, the least and the greatest. A line through those
    // would be a wave that is not in the data.
    const together = step > 1 ? 2 : 1, y = (level) => (50 - swing * (level / TOP - 0.5)).toFixed(1);
    const parts = [[]];
    for (let i = Math.max(0, Math.floor(first / 2) * 2 - 2); i < Math.min(levels.length, last + 2); i += together) {
      const ends = [i, i + together - 1].map((value) => levels.charCodeAt(value) - LOWEST);
      if (ends[0] < 0) parts.push([]);
      else parts.at(-1).push([Math.min(...ends), Math.max(...ends)].map((end) => `${x(i + together / 2)} ${y(end)}`));
    }
    const outline = (part) => [...part.map(([low]) => low), ...part.map(([, high]) => high).reverse()];
    const line = parts.filter((part) => part.length).map((part) => `M${outline(part).join("L")}z`).join("");
    return [path("burst", svg.closest(".faulty") ? "" : bursts), path("signal", line)];
  }

  function show(figure, centre, width) {
    const strips = [...figure.querySelectorAll("svg")], [start, end] = spanOf(strips[0]);
    const finest = (FEWEST * (end - start)) / (strips[0].dataset.levels || "").length || 0.02;
    width = Math.min(1, Math.max(width, finest));
    const from = Math.min(Math.max(centre - width / 2, 0), 1 - width), to = from + width;
    const detailed = width < 1 && from >= start - 1e-6 && to <= end + 1e-6;
    views.set(figure, [from, to]);
    for (const svg of strips) {
      if (!wholes.has(svg)) wholes.set(svg, { columns: svg.viewBox.baseVal.width, paths: [...svg.children] });
      const { columns, paths } = wholes.get(svg);
      svg.setAttribute("viewBox", detailed ? `0 0 ${WIDTH} 100` : `${from * columns} 0 ${width * columns} 100`);
      // What was trimmed off is drawn in the whole run's columns, which a fine view must scale to its own.
      const cuts = paths.filter((drawn) => drawn.classList.contains("trimmed"));
      const scaled = `scale(${WIDTH / (width * columns)} 1) translate(${-from * columns})`;
      for (const cut of cuts) cut.setAttribute("transform", detailed ? scaled : "scale(1)");
      svg.replaceChildren(...(detailed ? [...cuts, ...fine(svg, from, to)] : paths));
    }
    const duration = figure.dataset.to - figure.dataset.from;
    const decimals = Math.min(9, Math.max(0, Math.ceil(2 - Math.log10(width * duration))));
    const seconds = (share) => (+figure.dataset.from + share * duration).toFixed(decimals) + " s";
    const [left, note, right] = figure.querySelector(".time").children;
    [left.textContent, right.textContent] = [seconds(from), seconds(to)];
    note.textContent = detailed || width === 1 || end === 0 ? "" : `finer detail is kept from ${seconds(start)} to ${seconds(end)}`;
  }

  // Each button's text, name and keys, its move in widths of the view, and its change of that width.
  const BUTTONS = [
    ["+", "zoom in", ["+", "="], 0, 1 / 3], ["−", "zoom out", ["-"], 0, 3], ["←", "earlier", ["ArrowLeft"], -0.5, 1],
    ["→", "later", ["ArrowRight"], 0.5, 1], ["all", "the whole run", ["0"], 0, Infinity],
  ];
  function press(figure, [, , , move, scale]) {
    const [from, to] = viewOf(figure);
    show(figure, (from + to) / 2 + move * (to - from), scale * (to - from));
  }
  for (const figure of document.querySelectorAll("figure[data-from]")) {
    if (!figure.querySelector("svg")) continue;
    // The buttons come last, so that Tab leads from a trace to those of its run.
    const bar = figure.appendChild(document.createElement("span"));
    bar.className = "zoom";
    for (const entry of BUTTONS) {
      const button = bar.appendChild(document.createElement("button"));
      Object.assign(button, { textContent: entry[0], title: entry[1], ariaLabel: entry[1], tabIndex: -1 });
      button.onclick = () => press(figure, entry);
    }
  }

  // The chosen trace and the buttons of its run are the only tab stops among the runs.
  const traces = [...document.querySelectorAll(".stack > [id]")], runs = document.querySelector(".runs");
  let chosen = traces[0];
  function stopAt(trace, tabIndex) {
    for (const stop of [trace, ...trace.closest("figure").querySelectorAll("button, a")]) stop.tabIndex = tabIndex;
  }
  for (const stop of [...traces, ...runs.querySelectorAll("a")]) stop.tabIndex = -1;
  if (chosen) stopAt(chosen, 0);
  runs.addEventListener("focusin", ({ target }) => {
    const figure = target.closest("figure");
    stopAt(chosen, -1);
    chosen = target.closest(".stack > [id]") ?? (figure.contains(chosen) ? chosen : figure.querySelector(".stack > [id]"));
    stopAt(chosen, 0);
  });
  runs.addEventListener("keydown", (event) => {
    const figure = chosen.closest("figure"), step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const entry = figure.querySelector("svg") && BUTTONS.find(([, , keys]) => keys.includes(event.key));
    if (!(step || entry) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (entry) press(figure, entry);
    else traces[traces.indexOf(chosen) + step]?.focus();
  });
  for (const box of document.querySelectorAll("svg[role=group], table, #attention ul")) links.group(box);

  // Paper cannot be unfolded.
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
  document.querySelector(".hint")?.removeAttribute("hidden");

  // Dragging across a trace zooms to that stretch, and a double click zooms in about the place.
  const band = document.createElement("div");
  band.className = "band";
  let drag = null;
  function locate(event, svg) {
    const figure = svg.closest("figure"), box = svg.getBoundingClientRect(), [from, to] = viewOf(figure);
    const x = Math.min(Math.max(event.clientX, box.left), box.right);
    return { svg, figure, x, width: to - from, share: from + ((x - box.left) / box.width) * (to - from) };
  }
  const under = (event) => event.target.closest?.(".stack svg");
  function release() {
    band.remove();
    drag = null;
  }
  document.addEventListener("pointerdown", (event) => {
    if (event.button === 0 && under(event)) drag = locate(event, under(event));
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const { x } = locate(event, drag.svg), stack = drag.svg.closest(".stack");
    band.style.left = Math.min(x, drag.x) - stack.getBoundingClientRect().left + "px";
    band.style.width = Math.abs(x - drag.x) + "px";
    stack.append(band);
  });
  document.addEventListener("pointerup", (event) => {
    const end = drag && locate(event, drag.svg);
    if (end && Math.abs(end.x - drag.x) > 4) show(end.figure, (drag.share + end.share) / 2, Math.abs(end.share - drag.share));
    release();
  });
  document.addEventListener("pointercancel", release);
  document.addEventListener("dblclick", (event) => {
    const at = under(event) && locate(event, under(event));
    if (at) show(at.figure, at.share, at.width / 3);
  });
})();
