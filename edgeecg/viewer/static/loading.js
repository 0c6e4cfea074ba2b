// Fetching the samples and the beats of the view, with as much again on either side for scrolling.
import { get, getNumbers, oneAtATime } from "./api.js";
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

async function curveOf(lead, query) {
  const numbers = await getNumbers(`trace/${lead}`, query);
  const [start, step, isEnvelope, low, high] = numbers;
  const values = numbers.subarray(5);
  const extreme = (pick) => values.reduce((found, value) => pick(found, value || 0), 0);
  return { start, step, isEnvelope, low, high, values, lowest: extreme(Math.min), highest: extreme(Math.max) };
}

const load = oneAtATime(async () => {
  if (!store.view || covers(0.3)) return;
  const [{ span }, { version }, [from, to]] = [store.view, store.recording, around(store.view.span > 45 ? 0.5 : 1)];
  const query = { from, to, columns: Math.ceil(($("trace").clientWidth * (to - from)) / span) };
  const leads = [...Array(leadsShown()).keys()];
  try {
    const [rows, ...curves] = await Promise.all([get("beats", query), ...leads.map((lead) => curveOf(lead, query))]);
    const beats = rows.map(([time, label, confidence, byHand]) => ({ time, label, confidence, byHand }));
    set({ loaded: { from, to, span, version, beats, curves } });
  } catch (error) {
    toast(`the trace could not be loaded: ${error.message}`, true);
  }
});

on("view recording otherLeads", load);
