// The beats grouped by their shape: a card for each group, with some of its beats laid over each other.
import { get, oneAtATime } from "./api.js";
import { $, el, empty, number, reveal, sentence, toast } from "./dom.js";
import { on, set, store } from "./store.js";
import { classOf, tinted } from "./tables.js";
import { goTo } from "./viewport.js";

const TIMINGS = { "": "Any time", early: "Early", "on time": "On time" };
let cards = [];

const isSelected = (card) => Boolean(store.selection.cards?.some(({ shape }) => shape === card.shape));

function select(card, alsoOthers = false) {
  const others = alsoOthers ? (store.selection.cards ?? []).filter(({ shape }) => shape !== card.shape) : [];
  const chosen = alsoOthers && isSelected(card) ? others : [...others, card];
  if (!chosen.length) return set({ selection: {} });
  showExample(chosen, chosen.at(-1).examples_s[0]);
}

function showExample(chosen, example) {
  set({ selection: { cards: chosen, example } });
  goTo(example);
}

export function stepGroup(direction) {
  const place = cards.findLastIndex(isSelected);
  const card = cards[place < 0 ? 0 : place + direction];
  if (!card) return toast("there is no further shape");
  select(card);
  reveal($("cards"), $("cards").querySelector("[aria-pressed=true]"));
}

export function stepExample(direction) {
  const { cards: chosen, example } = store.selection;
  const times = chosen.flatMap((card) => card.examples_s).sort((a, b) => a - b);
  showExample(chosen, times.at((times.indexOf(example) + direction) % times.length));
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function overlay({ forms, overlaid, step_s }, [low, high]) {
  const width = forms[0].length - 1;
  const lines = [];
  for (let x = 0.06 / step_s; x < width; x += 0.2 / step_s) lines.push(`M${x} ${-high}V${-low}`);
  const paths = forms.map((form, at) => {
    const d = `M${form.map((value, x) => `${x} ${-value}`).join(" ")}`;
    const path = tinted(svg("path", { d }), classOf(overlaid[at]));
    path.style.opacity = Math.max(0.3, 1 / Math.sqrt(forms.length));
    return path;
  });
  const grid = svg("path", { class: "grid", d: `M0 0H${width}${lines.join("")}` });
  return svg("svg", { viewBox: `0 ${-high} ${width} ${high - low}`, preserveAspectRatio: "none" }, grid, ...paths);
}

/** One scale for all, from the larger groups, so that a lone artefact does not flatten the rest. */
function sharedRange() {
  const middle = (values) => values.sort((a, b) => a - b)[values.length >> 1];
  const reach = (pick) => pick(...cards.slice(0, 6).map(({ forms }) => middle(forms.map((form) => pick(...form)))));
  const [low, high] = [Math.min(reach(Math.min), -20), Math.max(reach(Math.max), 20)];
  return [low - 0.12 * (high - low), high + 0.12 * (high - low)];
}

function showCards() {
  const range = cards.length && sharedRange();
  const asCard = (card) => {
    const timing = card.early >= 0.005 ? `${Math.round(100 * card.early)}% early` : "on time";
    const labels = card.labels.map(([label, count]) => {
      const words = card.labels.length > 1 ? `${label} ${number(count)}` : label;
      return tinted(el("span", {}, words), classOf(label));
    });
    const properties = { className: "shape", onclick: (event) => select(card, event.shiftKey || event.ctrlKey || event.metaKey) };
    const size = el("p", {}, el("b", {}, number(card.count)), " ", el("small", {}, card.name || timing));
    return el("button", properties, overlay(card, range), size, el("p", {}, ...labels));
  };
  const filtered = store.filter.only || store.filter.timing;
  const none = filtered ? "No beat passes these filters. Choose others above." : "No beat was found. Click on the trace to add one.";
  $("cards").replaceChildren(...(cards.length ? cards.map(asCard) : [empty(none)]));
  showSelected();
}

function showSelected() {
  $("cards").querySelectorAll(".shape").forEach((button, at) => (button.ariaPressed = isSelected(cards[at])));
}

function showFilters() {
  const choice = (key, value, words) => {
    const onclick = () => set({ filter: { ...store.filter, [key]: value } });
    return el("button", { ariaPressed: store.filter[key] === value, onclick }, words);
  };
  const labels = store.recording.counts.filter(([label, count]) => count || label === store.filter.only);
  $("only").replaceChildren(choice("only", "", "All"), ...labels.map(([label]) => choice("only", label, label)));
  $("timing").replaceChildren(...Object.entries(TIMINGS).map(([value, words]) => choice("timing", value, words)));
}

const load = oneAtATime(async () => {
  const { filter } = store;
  if (!cards.length) $("cards").replaceChildren(empty("Grouping the beats by their shape…"));
  $("cards").ariaBusy = true;
  try {
    cards = (await get("groups", filter)).map((card) => ({ ...card, filter }));
    const still = cards.filter(isSelected);
    showCards();
    if (store.selection.cards) set({ selection: still.length ? { ...store.selection, cards: still } : {} });
  } catch (error) {
    $("cards").replaceChildren(empty(sentence(error.message)));
  }
  $("cards").ariaBusy = false;
});

// The trace comes first: in a long recording, the grouping keeps the server busy for a moment.
let started = false;
on("loaded", () => {
  if (!started) load();
  started = true;
});
on("recording filter", () => {
  showFilters();
  if (started) load();
});
on("selection", showSelected);
