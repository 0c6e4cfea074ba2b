// Which stretch of the recording is in view.
import { $ } from "./dom.js";
import { MM_PER_S, pixelsPerMm } from "./paper.js";
import { set, store } from "./store.js";

const SHORTEST_S = 0.6;
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** The seconds across the page at 25 mm/s. */
export const standardSpan = () => $("trace").clientWidth / (MM_PER_S * pixelsPerMm($("trace").clientWidth));
export const centre = () => Math.min(store.view.start + store.view.span / 2, store.recording.duration_s);
export const within = (time) => clamp(time, 0, store.recording.duration_s);
const allowed = (span) => clamp(span, SHORTEST_S, Math.max(store.recording.duration_s, standardSpan()));

export function show(start, span = store.view.span) {
  span = allowed(span);
  set({ view: { start: clamp(start, 0, store.recording.duration_s - span), span } });
}

export const scrollBy = (share) => show(store.view.start + share * store.view.span);

/** The moment `about` stays where it is on the screen. */
export function zoom(factor, about = centre()) {
  const { start, span } = store.view;
  show(about - ((about - start) * allowed(span * factor)) / span, span * factor);
}

/** Show a moment, or the onset of a stretch, near enough to read its beats. */
export function goTo(from, to = from) {
  const span = store.view.span > 3 * standardSpan() ? standardSpan() : store.view.span;
  show(from - Math.max((span - (to - from)) / 2, span / 5), span);
}

export function keepInView(time) {
  const { start, span } = store.view;
  if (time < start + span / 20 || time > start + span * 0.95) show(time - span / 2);
}
