// A recording's page: waits until it is labelled, shows it, and follows what other tabs and programs change.
import { get, pause } from "./api.js";
import { DAY } from "./clock.js";
import { $, sentence, toast } from "./dom.js";
import { take } from "./editing.js";
import "./gestures.js";
import "./overview.js";
import "./selection.js";
import { on, set, store } from "./store.js";
import { showCounts } from "./tables.js";
import "./trace.js";
import { centre, goTo, show, standardSpan } from "./viewport.js";

const POLL_MS = 1000;
const generationOf = (state) => state.version.split(".")[0];

function showStatus({ status, title, in_list, progress, error }) {
  if (status === "elsewhere") return location.replace("../../../");
  $("waiting").hidden = status !== "loading";
  $("failed").hidden = status !== "failed";
  document.querySelector("main").hidden = $("commands").hidden = status !== "ready";
  $("back").hidden = !in_list;
  if (title) $("title").textContent = title;
  if (progress) $("progress").value = progress;
  if (error) $("error").textContent = sentence(error);
}

function open(state) {
  take(state);
  const { clock, leads, credit, kept_in } = store.recording;
  const days = [...Array(clock.days).keys()].map((day) => new Option(clock.day(day * DAY), day));
  $("day").replaceChildren(...days);
  $("day").hidden = clock.days < 2;
  $("time").placeholder = `Go to ${clock.time(clock.duration / 2)}`;
  $("about").textContent = state.about;
  $("kept").textContent = `Corrections and notes are saved in ${kept_in}. ${credit}`;
  // A reload comes back to the same place.
  const [start, span] = location.hash.slice(1).split(",").map(Number);
  show(start || 0, span || standardSpan());
  set({ otherLeads: leads.length > 1 && leads.length <= 3, selection: {} });
}

async function follow() {
  const have = store.recording?.version ?? "";
  const state = await get("state", { have });
  showStatus(state);
  if (state.status !== "ready") return state.status === "failed" && pause(POLL_MS);
  if (!store.recording) open(state);
  else if (generationOf(state) !== generationOf(store.recording)) location.reload();
  else if (store.recording.version === have) take(state); // else an edit has overtaken it
  await pause(POLL_MS);
}

$("goto").onsubmit = (event) => {
  event.preventDefault();
  try {
    const moment = store.recording.clock.read($("time").value, Number($("day").value));
    goTo(moment);
    set({ selection: { moment } });
    $("trace").focus({ preventScroll: true, focusVisible: false });
  } catch (error) {
    toast(error.message, true);
  }
};

$("day").onchange = () => {
  show(store.view.start + DAY * ($("day").value - store.recording.clock.dayNumber(centre())));
  $("time").focus();
};

let remembering;
on("view", () => {
  const { start, span } = store.view;
  $("day").value = store.recording.clock.dayNumber(centre());
  clearTimeout(remembering);
  remembering = setTimeout(() => history.replaceState(null, "", `#${start.toFixed(2)},${span.toFixed(3)}`), 300);
});
on("recording", () => showCounts(store.recording.counts));

// The paper keeps its speed when the window changes its width.
let standard;
new ResizeObserver(() => {
  if (!store.view || !$("trace").clientWidth) return;
  if (standard && standard !== standardSpan()) show(store.view.start, (store.view.span * standardSpan()) / standard);
  standard = standardSpan();
}).observe($("trace"));

for (;;) {
  await follow().catch((error) => {
    if ($("offline").hidden) showStatus({ status: "failed", error: error.message, in_list: !$("back").hidden });
    return pause(2 * POLL_MS);
  });
}
