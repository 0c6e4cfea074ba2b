// The list of findings: narrowed to a kind, sorted, and stepped through.
import { $, el, empty, number, reveal, toast } from "./dom.js";
import { findingRow } from "./finding-row.js";
import { on, set, store } from "./store.js";
import { kinds } from "./tables.js";
import { goTo } from "./viewport.js";

const PAGE = 100;
const ORDERS = {
  time: (a, b) => a.start - b.start,
  length: (a, b) => b.end - b.start - (a.end - a.start),
  fastest: (a, b) => (b.rate ?? 0) - (a.rate ?? 0),
  slowest: (a, b) => (a.rate ?? 1e3) - (b.rate ?? 1e3),
};
let listed = [];
let first = 0; // the place of the first row that is drawn
let vacated = null; // the place of a selected finding that has since gone

const same = (a, b) => a && b && a.kind === b.kind && a.start === b.start;
const selectedPlace = () => listed.findIndex((finding) => same(finding, store.selection.finding));

function select(finding) {
  set({ selection: { finding } });
  goTo(finding.start, finding.end);
}

/** To the next in the list's order. With none selected, to the next after the view, or to the first. */
export function stepFinding(direction) {
  let place = selectedPlace();
  if (place >= 0) place += direction;
  else if (vacated !== null) place = vacated - (direction < 0);
  else if ($("order").value !== "time") place = 0;
  else {
    const after = listed.findIndex(({ start }) => start >= store.view.start);
    place = (after < 0 ? listed.length : after) - (direction < 0);
  }
  if (listed[place]) select(listed[place]);
  else toast(listed.length ? `there is no ${direction < 0 ? "earlier" : "further"} one in the list` : "there is none");
}

function showKinds() {
  const [counts, chosen] = [new Map(), $("kind").value];
  for (const { kind } of store.overview.findings) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const found = [...kinds.values()].filter((kind) => counts.has(kind) || kind.name === chosen);
  const options = found.map((kind) => new Option(`${kind.name} (${number(counts.get(kind) ?? 0)})`, kind.name));
  $("kind").replaceChildren(new Option(`All (${number(store.overview.findings.length)})`, ""), ...options);
  $("kind").value = chosen;
}

function relist() {
  const [kind, was] = [$("kind").value, selectedPlace()];
  listed = store.overview.findings.filter((each) => !kind || each.kind.name === kind).sort(ORDERS[$("order").value]);
  if (was >= 0 && selectedPlace() < 0) {
    set({ selection: {} });
    vacated = was;
  }
  showRows();
}

function showRows() {
  const place = selectedPlace();
  if (place >= 0 || first >= listed.length) first = PAGE * Math.floor(Math.max(place, 0) / PAGE);
  turnTo(first);
  reveal($("finding-list"), $("finding-list").querySelector("[aria-current=true]"));
}

function turnTo(place) {
  first = place;
  const rows = listed.slice(first, first + PAGE).map((finding) => {
    const row = findingRow(finding, store.recording.clock, () => select(finding));
    return Object.assign(row, { ariaCurrent: Boolean(same(finding, store.selection.finding)) });
  });
  const turn = (words, by) => {
    const onclick = () => {
      turnTo(first + by);
      $("finding-list").scrollTop = 0;
    };
    return el("button", { className: "more", onclick }, words);
  };
  if (first) rows.unshift(turn(`Back to the ${PAGE} before`, -PAGE));
  if (first + PAGE < listed.length) rows.push(turn(`${number(listed.length - first - PAGE)} more`, PAGE));
  const none = "None is marked. That rules nothing out: “In short” says what could be judged. To look at a moment, type its time above the trace.";
  $("finding-list").replaceChildren(...(rows.length ? rows : [empty(none)]));
}

$("kind").onchange = $("order").onchange = ({ target }) => {
  if (store.selection.finding) set({ selection: {} });
  [first, vacated, $("finding-list").scrollTop] = [0, null, 0];
  relist();
  target.blur(); // so that the keys step through the list, and not through the choices
};

on("overview", () => {
  showKinds();
  relist();
});
on("selection", () => {
  vacated = null;
  if (store.overview) showRows();
});
