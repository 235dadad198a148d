// Makes the many links of a figure or a table easy to pick. Users' text is only ever copied as text.
const links = (() => {
  "use strict";
  const NEAR = 7; // pixels from the pointer within which a point may be the one meant
  const centre = (link) => {
    const box = link.getBoundingClientRect();
    return [box.left + box.width / 2, box.top + box.height / 2];
  };
  const nameOf = (link) => link.querySelector("title")?.textContent ?? "";
  const make = (tag, className) => Object.assign(document.createElement(tag), { className });
  const tip = make("p", "tip");

  // The nearest of `all` above or below `link`.
  function beyond(link, all, direction) {
    const [x, y] = centre(link);
    let [best, least] = [link, Infinity];
    for (const other of all) {
      const [across, down] = centre(other), ahead = direction * (down - y);
      const distance = ahead + 3 * Math.abs(across - x);
      if (ahead > 3 && distance < least) [best, least] = [other, distance];
    }
    return best;
  }

  // Makes one tab stop of the links in `box`. The arrow keys move among them.
  function group(box) {
    const all = [...box.querySelectorAll("a")];
    if (all.length < 2) return;
    let stop = all[0];
    for (const link of all) link.setAttribute("tabindex", link === stop ? 0 : -1);
    box.addEventListener("focusin", ({ target }) => {
      if (!all.includes(target)) return;
      stop.setAttribute("tabindex", -1);
      (stop = target).setAttribute("tabindex", 0);
      tip.textContent = [nameOf(stop), "The arrow keys move, and Enter opens."].filter(Boolean).join(". ");
      if (stop.matches(":focus-visible")) document.body.append(tip);
    });
    box.addEventListener("focusout", () => tip.remove());
    box.addEventListener("keydown", (event) => {
      const at = all.indexOf(stop);
      const move = {
        ArrowLeft: () => all[at - 1], ArrowRight: () => all[at + 1], Home: () => all[0], End: () => all.at(-1),
        ArrowUp: () => beyond(stop, all, -1), ArrowDown: () => beyond(stop, all, 1),
      }[event.key];
      if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      move()?.focus();
    });
  }

  // Where points overlap, a click cannot say which is meant, so it offers them all.
  let choice = null;
  const close = () => {
    choice?.remove();
    choice = null;
  };
  function offer(event) {
    const link = event.target.closest("svg a");
    // A key gives a click with no place, and the cells of a map do not overlap.
    if (!link || !event.detail || link.closest(".map")) return;
    const isNear = (other) => {
      const [x, y] = centre(other);
      return other === link || Math.hypot(x - event.clientX, y - event.clientY) < NEAR;
    };
    const near = [...link.ownerSVGElement.querySelectorAll("a")].filter(isNear);
    if (near.length < 2) return;
    event.preventDefault();
    event.stopPropagation();
    choice = make("div", "choice");
    for (const other of near) {
      const item = choice.appendChild(make("a", ""));
      item.textContent = nameOf(other);
      item.setAttribute("href", other.getAttribute("href"));
    }
    document.body.append(choice);
    const room = document.documentElement.clientWidth - choice.offsetWidth - 4;
    choice.style.left = `${scrollX + Math.max(0, Math.min(event.clientX + 8, room))}px`;
    choice.style.top = `${event.pageY + 8}px`;
    group(choice);
    choice.firstChild.focus();
  }
  document.addEventListener("click", (event) => {
    if (event.target.closest(".choice")) return void setTimeout(close);
    close();
    offer(event);
  }, true);
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  return { group };
})();
