// The keyboard, the toolbar's buttons and the help, all from the table of commands.
import { can, commands, run, sections } from "./commands.js";
import { $, el } from "./dom.js";
import { on, store } from "./store.js";

const SIGNS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };
const buttons = [...document.querySelectorAll("[data-command]")].map((each) => [each, commands[each.dataset.command]]);

export function keyOf({ keys: [key] }) {
  if (/^[A-Z]$/.test(key)) return `Shift ${key}`;
  return key.length === 1 ? key.toUpperCase() : key.replace("+", " ").replace(/\w+$/, (name) => SIGNS[name] ?? name);
}

function nameOf(event) {
  // Caps Lock must not turn an undo into a redo. AltGr, which some layouts need for a bracket, is no Ctrl.
  const letter = /^[a-z]$/i.test(event.key) && event.key[event.shiftKey ? "toUpperCase" : "toLowerCase"]();
  const ctrl = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph") ? "Ctrl+" : "";
  return ctrl + (event.shiftKey && event.key.length > 1 ? "Shift+" : "") + (letter || event.key);
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, select")) return event.key === "Escape" && event.target.blur();
  if (!store.view || $("help").open || (event.altKey && /^(\w|Arrow.*)$/.test(event.key))) return;
  const command = Object.values(commands).find(({ keys }) => keys.includes(nameOf(event)));
  if (!command) return;
  event.preventDefault();
  run(command);
});

for (const [button, command] of buttons) {
  button.onclick = () => run(command);
  button.title = `${command.help} (${keyOf(command)})`;
}

on("recording measuring otherLeads", () => {
  for (const [button, command] of buttons) {
    button.hidden = !can(command);
    button.disabled = !(command.enabled?.() ?? true);
    button.ariaPressed = command.pressed?.() ?? null;
  }
});

$("keys").append(
  ...Object.entries(sections).map(([title, section]) => {
    const rows = Object.values(section).map((command) => el("p", {}, command.help, el("kbd", {}, keyOf(command))));
    return el("section", {}, el("h3", {}, title), ...rows);
  }),
);
