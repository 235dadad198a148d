// The list of results, its filters, and the way through it.

import { byId, element, share } from "./dom.js";

// A longer list shows only so many results about the chosen one.
const SHOWN = 200;
const KINDS = {
  doubt: ["In doubt", (row) => row.reach !== undefined],
  stray: ["Stray", (row) => row.stray],
  fault: ["Left out", (row) => row.fault !== null],
  decided: ["Decided", (row) => row.decision.length > 0],
  all: ["All", () => true],
};
const [kind, probe, setup, search] = ["kind", "probe", "setup", "search"].map(byId);

let rows = [], doubts = [], known = new Map();
// The ids in the list, that of the result on show, and that of the last one on show that is in the list.
let order = [], chosen = null, anchor = null;

export const idAt = (index) => rows[index]?.id;
export const has = (id) => known.has(id);

// The id that a file and a probe have now, if they have one result.
export function idOf({ file, probe }) {
  const same = rows.filter((row) => row.file === file && row.probe === probe);
  return same.length === 1 ? same[0].id : undefined;
}

export const rowOf = (id) => known.get(id);
export const doubtCount = () => doubts.length;

function offer(select, options) {
  const { value } = select;
  select.replaceChildren(...options.map(([value, text]) => element("option", { value }, text)));
  if (options.some(([known]) => known === value)) select.value = value;
}

function matching() {
  const part = search.value.trim().toLowerCase();
  const fits = (row) =>
    KINDS[kind.value][1](row) && [row.probe, ""].includes(probe.value) && [row.setup, ""].includes(setup.value) &&
    row.file.toLowerCase().includes(part);
  return (kind.value === "doubt" ? doubts : rows).filter(fits).map((row) => row.id);
}

export function update(campaign) {
  const isFirst = !rows.length;
  rows = campaign.rows;
  known = new Map(rows.map((row) => [row.id, row]));
  doubts = campaign.doubts.map(([index, reach]) => Object.assign(rows[index], { reach }));
  offer(kind, Object.entries(KINDS).map(([name, [text, fits]]) => [name, `${text} (${rows.filter(fits).length})`]));
  for (const [select, field, all] of [[probe, "probe", "All probes"], [setup, "setup", "All conditions"]]) {
    offer(select, [["", all], ...[...new Set(rows.map((row) => row[field]))].filter(Boolean).map((name) => [name, name])]);
  }
  if (isFirst && !doubts.length) kind.value = "all";
  // What the user has been through keeps its place, so that Previous leads back. The rest is put in order anew.
  const seen = order.findLastIndex((id) => id === anchor || known.get(id)?.decision.length);
  const kept = new Set(kind.value === "all" ? [] : order.slice(0, seen + 1).filter(has));
  order = [...kept, ...matching().filter((id) => !kept.has(id))];
  draw();
}

export function choose(id) {
  chosen = id;
  if (order.includes(id)) anchor = id;
  const isDrawn = byId("queue").querySelector(`[href="#${anchor}"]`)?.parentNode.matches(":not(:first-child, :last-child)");
  if (isDrawn) mark();
  else draw();
}

export const first = () => order[0] ?? rows[0].id;

// The result so many places on, if there is one.
export function beside(step) {
  return order[order.indexOf(anchor) + (chosen === anchor || step > 0 ? step : 0)];
}

// Where to go on after a verdict: among the doubts to the next that is still open, skipped ones too.
export function nextOpen() {
  const at = order.indexOf(chosen);
  if (at < 0 || kind.value !== "doubt") return order[at < 0 ? -1 : at + 1];
  return [...order.slice(at + 1), ...order.slice(0, at)].find((id) => known.get(id).reach !== undefined);
}

// Has `show` called with the first result that a new filter lets through.
export function onFilter(show) {
  // A list that was picked from by mouse would go on taking the keys.
  let isByMouse = false;
  byId("filters").addEventListener("pointerdown", () => (isByMouse = true));
  byId("filters").addEventListener("keydown", () => (isByMouse = false));
  byId("filters").addEventListener("change", ({ target }) => isByMouse && target !== search && target.blur());
  byId("filters").addEventListener("input", () => {
    order = matching();
    anchor = null;
    if (order.includes(chosen)) anchor = chosen;
    draw();
    if (order.length && !anchor) show(order[0]);
  });
}

function item(id) {
  const row = known.get(id), isOpen = row.reach !== undefined;
  const decided = row.decision.length ? `✓ ${row.decision.join(", ")}` : "";
  const remarks = [decided, row.reach, row.fault !== "excluded" && row.fault, row.stray && "stray"].filter(Boolean);
  return element("li", { class: decided && !isOpen && "decided" }, element("a", { href: `#${id}` },
    element("span", {}, `${row.file}, `, element("b", {}, row.probe)),
    element("span", {}, share(row.intermittency) + (isOpen ? "?" : "")),
    element("small", {}, remarks.join("; "))));
}

function draw() {
  const box = byId("queue"), hadFocus = box.contains(document.activeElement);
  const start = Math.max(0, Math.min(order.indexOf(anchor) - SHOWN / 2, order.length - SHOWN));
  const list = element("ol", {}, order.slice(start, start + SHOWN).map(item));
  box.replaceChildren(list);
  links.group(list);
  mark(hadFocus);
}

function mark(takesFocus = byId("queue").contains(document.activeElement)) {
  const box = byId("queue"), at = order.indexOf(chosen);
  const place = at < 0 ? `${order.length} listed` : `${at + 1} of ${order.length}`;
  const sorted = kind.value === "doubt" ? ", by their effect on the answer" : "";
  const cut = order.length > SHOWN ? `, ${SHOWN} at a time` : "";
  byId("count").textContent = order.length ? place + sorted + cut : "No result fits these filters.";
  box.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const current = at < 0 ? null : box.querySelector(`[href="#${chosen}"]`);
  if (!current) return;
  current.setAttribute("aria-current", true);
  if (takesFocus) current.focus({ preventScroll: true });
  // Measuring now would lay the page out once more than it needs.
  requestAnimationFrame(() => {
    const [top, bottom] = [current.offsetTop, current.offsetTop + current.offsetHeight];
    if (current.isConnected) box.scrollTop = Math.min(top, Math.max(box.scrollTop, bottom - box.clientHeight));
  });
}
