// Asking the server. Addresses are relative, so each carries the secret that the page's own does.
import { $ } from "./dom.js";

async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  // Another viewer on the same port has another secret.
  $("offline").hidden = Boolean(response) && response.status !== 403;
  if (!$("offline").hidden) throw new Error("the viewer has stopped");
  if (!response.ok) throw new Error((await response.json()).error);
  return response.json();
}

export const get = (address, query = {}) => ask(`${address}?${new URLSearchParams(query)}`);

export function post(address, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return ask(address, { method: "POST", headers, body: JSON.stringify(body) });
}

export const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

/** A function that runs `work`. Calls that come meanwhile lead to one more run, and not to a queue. */
export function oneAtATime(work) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
