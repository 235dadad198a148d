// Requests to the server. Their addresses are relative, so each carries the token of the page's.

// The server cannot be reached, or is no longer the one that gave this link.
export class Lost extends Error {}

async function request(address, options) {
  const response = await fetch(address, options).catch(() => null);
  if (!response || response.status === 403) throw new Lost("hotfilm review is no longer running");
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export function get(route, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return request(`${route}?${new URLSearchParams(given)}`);
}

export const act = (action) =>
  request("act", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(action) });
