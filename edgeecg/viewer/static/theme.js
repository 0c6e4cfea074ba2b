// Light or dark, and the style sheet's colours as a canvas needs them.
import { $, el } from "./dom.js";
import { tinted } from "./tables.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const resolved = new Map();
const listeners = [];

function resolve(key, probe) {
  if (!resolved.has(key)) {
    const element = document.body.appendChild(probe());
    resolved.set(key, getComputedStyle(element).color);
    element.remove();
  }
  return resolved.get(key);
}

/** One of theme.css, by its name. */
export const colour = (name) => resolve(name, () => el("i", { style: `color: var(--${name})` }));
/** That of a class of beat, or of a kind of finding. */
export const tint = (row) => resolve(row.colour, () => tinted(el("i"), row));
export const onThemeChange = (listener) => listeners.push(listener);

function changed() {
  resolved.clear();
  for (const listener of listeners) listener();
}

const page = document.documentElement.dataset;
if (sessionStorage.theme) page.theme = sessionStorage.theme;
system.addEventListener("change", changed);
$("theme").onclick = () => {
  const isDark = page.theme ? page.theme === "dark" : system.matches;
  page.theme = sessionStorage.theme = isDark ? "light" : "dark";
  changed();
};
