// The classes of beat and the kinds of finding, with the words and colours of edgeecg's own tables.
import { $, el, number } from "./dom.js";

const tables = JSON.parse($("tables").textContent);

export const classes = tables.classes;
export const NORMAL = classes[0].name;
/** By name, the gravest first. */
export const kinds = new Map(tables.kinds.map((kind) => [kind.name, kind]));

export const classOf = (label) => classes.find((row) => row.name === tables.groups[label]) ?? classes.at(-1);
export const titleOf = (kind) => (kind.is_rhythm ? `possible ${kind.title}` : kind.title);

export function tinted(element, { colour }) {
  element.classList.add("tinted");
  element.style.setProperty("--tint", colour);
  return element;
}

export function kindChip(kind) {
  return tinted(el("span", { className: "chip", title: `${titleOf(kind)}: ${kind.meaning}` }, kind.name), kind);
}

export function showCounts(counts) {
  const chip = ([label, count]) => {
    const row = classOf(label);
    const about = { className: "chip", title: `${row.title}: ${row.meaning}` };
    return tinted(el("span", about, label, " ", el("span", {}, number(count))), row);
  };
  $("counts").replaceChildren(...counts.map(chip));
}

export const asFinding = ([name, start, end, beats, rate]) => ({ kind: kinds.get(name), start, end, beats, rate });
