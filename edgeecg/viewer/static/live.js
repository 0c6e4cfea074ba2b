// The live page: asks for each sample as it comes, and shows how things stand.
import { get, pause, post } from "./api.js";
import { Clock, duration } from "./clock.js";
import { $, el, empty, showNotices, toast } from "./dom.js";
import { findingRow } from "./finding-row.js";
import { LiveSignal } from "./live-signal.js";
import { FOOT, HEAD, MM_PER_S, Paper, pixelsPerMm } from "./paper.js";
import { asFinding, showCounts } from "./tables.js";
import { onThemeChange } from "./theme.js";

const BETWEEN_ASKS_MS = 25;
const STALLED_S = 2;
const canvas = $("trace");
let [signal, state, clock, range, listed, noteTime] = [];

function draw() {
  if (!state) return;
  const span = Math.min(25, canvas.clientWidth / (MM_PER_S * pixelsPerMm(canvas.clientWidth)));
  const paper = new Paper(canvas, Math.max(0, signal.now - 0.97 * span), span);
  // The scale follows the signal slowly, so that the trace does not jump.
  const usual = signal.usualRange ?? range;
  range = range && signal.now > 3 ? range.map((edge, at) => edge + 0.05 * (usual[at] - edge)) : usual;
  const [[low, high], height] = [range ?? [-1, 1], paper.height - HEAD - FOOT];
  const scale = (0.5 * height) / (high - low || 1);
  paper.grid(clock);
  paper.unreadable(state.unreadable ?? []);
  paper.findings(state.findings);
  paper.labels(state.beats.map(([time, label]) => ({ time, label })));
  paper.curve(signal.curve, HEAD + height / 2 + (scale * (high + low)) / 2, scale);
  for (const [time, words] of state.notes) paper.note(time, words);
  paper.times(clock);
  canvas.dataset.samples = signal.count;
}

/** What is wrong and what to do about it, if anything is. */
function trouble() {
  if (state.ended) return `${state.ended} ${signal.count ? "Review it to correct labels and make a report." : "No samples came. Check the port and --baud, and start again."}`;
  if (!signal.count) return "Waiting for samples. The board should send one number a line. If nothing comes, check --baud.";
  if (state.silent_s > STALLED_S) return `No samples for ${Math.round(state.silent_s)} s. Check the board and its cable.`;
  if (state.lead_off) return "Lead off. Check the electrodes.";
  if (state.is_unreadable) return "No heartbeat can be read: a lead may be off. Check the electrodes.";
  return state.is_ecg === false ? "This does not look like an ECG. Check the sensor and --fs." : "";
}

function showState() {
  const wrong = trouble();
  const words = wrong || (state.beats.length ? "Recording" : "Learning the usual beat. The first labels come about 10 s in.");
  if ($("status").textContent !== words) Object.assign($("status"), { textContent: words, className: wrong && "trouble" });
  $("rate").textContent = state.heart_rate_bpm && !wrong ? Math.round(state.heart_rate_bpm) : "–";
  $("about").textContent = `${duration(signal.now)} · ${state.fs} Hz`;
  $("kept").textContent = state.saved_in ? `The samples are saved in ${state.saved_in}.` : "";
  Object.assign($("stop"), { disabled: !signal.count, textContent: state.ended ? "Review" : "Stop and review" });
  showNotices(state.notices);
  const lists = JSON.stringify([state.counts, state.findings, state.notes]);
  if (lists !== listed) showLists();
  listed = lists;
}

function showLists() {
  showCounts(state.counts);
  const none = `None is marked so far. That rules nothing out. Not looked for: ${state.not_looked_for.join(", ") || "any other condition"}.`;
  const findings = state.findings.toReversed().map((finding) => findingRow(finding, clock));
  $("finding-list").replaceChildren(...(findings.length ? findings : [empty(none)]));
  const note = ([time, text]) => el("div", { className: "row" }, el("span", {}, el("time", {}, clock.time(time)), el("bdi", {}, text)));
  const hint = "Say what you feel as it happens. The report prints each note with its strip.";
  $("note-list").replaceChildren(...(state.notes.length ? state.notes.toReversed().map(note) : [empty(hint)]));
}

// A note is about the moment at which its first letter was typed.
$("note-text").oninput = ({ target }) => (noteTime = target.value ? (noteTime ?? signal.now) : undefined);
$("note-form").onsubmit = (event) => {
  event.preventDefault();
  post("note", { text: $("note-text").value, time_s: noteTime ?? signal.now }).then(
    () => ([$("note-text").value, noteTime] = [""]),
    (error) => toast(`the note was not saved: ${error.message}`, true),
  );
};
$("stop").onclick = () => post("stop").then(({ address }) => location.assign(address), (error) => toast(error.message, true));
onThemeChange(draw);
new ResizeObserver(draw).observe(canvas);

while (!state?.ended) {
  try {
    const next = await get("samples", { since: signal?.count ?? 0 });
    if (next.first !== signal?.count) signal = new LiveSignal(next.fs, next.first);
    signal.add(next.samples);
    state = { ...next, findings: (next.findings ?? []).map(asFinding) };
    clock = new Clock(state.start_ms, signal.now);
    draw();
    showState();
    await pause(BETWEEN_ASKS_MS);
  } catch {
    Object.assign($("status"), { textContent: "Not connected", className: "trouble" });
    $("rate").textContent = "–";
    await pause(1000);
  }
}
