// A finding in a few words, and as a row of a list.
import { duration } from "./clock.js";
import { counted, el } from "./dom.js";
import { kindChip } from "./tables.js";

export function sizeOf({ start, end, beats, rate }) {
  const parts = [beats && counted(beats, "beat"), duration(end - start), rate && `${Math.round(rate)} bpm`];
  return parts.filter(Boolean).join(" · ");
}

export function findingRow(finding, clock, onclick) {
  const size = el("small", {}, sizeOf({ ...finding, beats: null }));
  const parts = [el("time", {}, clock.moment(finding.start)), kindChip(finding.kind), size];
  return el("div", { className: "row" }, el(onclick ? "button" : "span", { onclick }, ...parts));
}
