// Making elements. Strings only ever become text nodes, so names and reasons stay text.

export const byId = (id) => document.getElementById(id);

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined && value !== false) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child !== null && child !== false));
  return made;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(text, work) {
  const made = element("button", {}, text);
  // The second half of a double click would land on whatever has taken this button's place.
  made.addEventListener("click", (event) => event.detail > 1 || work());
  return made;
}

// Markup that the server has drawn as it does for the report, with users' text escaped.
export const markup = (text) => [...new DOMParser().parseFromString(text, "text/html").body.childNodes];

// `text` with a full stop, unless it ends as a question.
export const stopped = (text) => (text.endsWith("?") ? text : `${text}.`);

export const rounded = (value, digits = 3) => String(+value.toPrecision(digits));

export const share = (intermittency) => (intermittency === null ? "–" : intermittency.toFixed(2));

// Runs `work` now or, if it is under way, once more when it ends. So requests never pile up.
export function oneAtATime(work) {
  let running = null, again = false;
  async function run() {
    try {
      do {
        again = false;
        await work();
      } while (again);
    } finally {
      running = null;
    }
  }
  return () => {
    again = true;
    return (running ??= run());
  };
}
