// Fetching the samples and the beats of the view, with as much again on either side for scrolling.
import { get, oneAtATime } from "./api.js";
import { $, toast } from "./dom.js";
import { on, set, store } from "./store.js";

export const leadsShown = () => (store.otherLeads ? store.recording.leads.length : 1);

/** Whether what is loaded shows the view in full, and so many spans beyond it. */
export function covers(margin = 0) {
  const { loaded, view, recording } = store;
  if (loaded?.version !== recording.version || loaded.curves.length < leadsShown()) return false;
  const [from, to] = around(margin);
  return loaded.from <= from && loaded.to >= to && view.span > loaded.span / 1.6;
}

function around(margin) {
  const { start, span } = store.view;
  return [Math.max(0, start - margin * span), Math.min(store.recording.duration_s, start + (1 + margin) * span)];
}

function decoded(curve) {
  const text = atob(curve.values);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return { ...curve, values: new Float32Array(bytes.buffer) };
}

const load = oneAtATime(async () => {
  if (!store.view || covers(0.3)) return;
  const [{ span }, { version }] = [store.view, store.recording];
  const [from, to] = around(span > 45 ? 0.5 : 1);
  const columns = Math.ceil(($("trace").clientWidth * (to - from)) / span);
  try {
    const trace = await get("trace", { from, to, columns, leads: leadsShown() });
    const beats = trace.beats.map(([time, label, confidence, byHand]) => ({ time, label, confidence, byHand }));
    set({ loaded: { from, to, span, version, beats, curves: trace.curves.map(decoded) } });
  } catch (error) {
    toast(`the trace could not be loaded: ${error.message}`, true);
  }
});

on("view recording otherLeads", load);
