// The third panel: the report's sentences, the notes, and the list of changes.
import { get, oneAtATime } from "./api.js";
import { $, el, empty, sentence, toast } from "./dom.js";
import { edit, redo, undo } from "./editing.js";
import { on, set, store } from "./store.js";
import { centre, goTo } from "./viewport.js";

const tabs = [...document.querySelectorAll("[role=tab]")];
const FOR_THE_REPORT = ["note", "strip", "name"];
let noteTime = 0; // finer than the field shows it

function openTab(id) {
  for (const tab of tabs) {
    tab.ariaSelected = tab.getAttribute("aria-controls") === id;
    $(tab.getAttribute("aria-controls")).hidden = tab.ariaSelected !== "true";
  }
}

/** The selected moment, or else the middle of the view. */
export function hereAndNow() {
  const { beat, moment, stretch, finding, example } = store.selection;
  const time = beat?.time ?? moment ?? stretch?.[0] ?? finding?.start ?? example;
  return time >= store.view.start && time <= store.view.start + store.view.span ? time : centre();
}

export function startNote() {
  openTab("notes");
  $("note-text").focus();
}

function editRow(each, words, verb) {
  const { time_s, end_s } = each;
  const onclick = () => {
    set({ selection: each.action === "note" ? { moment: time_s } : {} });
    goTo(time_s, Math.max(time_s, end_s));
  };
  const time = time_s !== null && el("time", {}, store.recording.clock.moment(time_s));
  const main = el(time ? "button" : "span", time ? { onclick } : {}, time, el("bdi", {}, words));
  return el("div", { className: "row" }, main, el("button", { onclick: () => undo([each]) }, verb));
}

function showNotes() {
  const { edits, name } = store.recording;
  const notes = edits.filter(({ action }) => action === "note" || action === "strip").sort((a, b) => a.time_s - b.time_s);
  const rows = notes.map((each) => editRow(each, each.text || each.words, "Remove"));
  const none = "Say what you felt or did at a moment. The report prints each note with its strip, and with what was found then.";
  $("note-list").replaceChildren(...(rows.length ? rows : [empty(none)]));
  if (document.activeElement !== $("name")) $("name").value = name;
}

function showChanges() {
  const { edits, corrections, can_redo } = store.recording;
  const made = edits.filter(({ action }) => !FOR_THE_REPORT.includes(action));
  const none = "Nothing is corrected. Select a beat or a shape, and press the letter of its label. Each change is saved at once, and can be undone here.";
  const button = (words, onclick) => el("button", { className: "more", onclick }, words);
  const parts = [
    empty(corrections || (made.length ? "The labels are as the model gave them." : none)),
    ...made.toReversed().map((each) => editRow(each, each.words, "Undo")),
    can_redo && button("Redo", redo),
    made.length > 1 && button("Undo all", () => confirm("Undo every correction? Notes stay.") && undo(made)),
  ];
  $("changes").replaceChildren(...parts.filter(Boolean));
  tabs[2].textContent = made.length ? `Changes (${made.length})` : "Changes";
}

const showWords = oneAtATime(async () => {
  try {
    const told = await get("words");
    $("words").replaceChildren(...told.flatMap(([topic, words]) => [el("dt", {}, topic), el("dd", {}, words)]));
  } catch (error) {
    $("words").replaceChildren(empty(sentence(error.message)));
  }
});

for (const tab of tabs) tab.onclick = () => openTab(tab.getAttribute("aria-controls"));

$("note-form").onsubmit = async (event) => {
  event.preventDefault();
  const { clock } = store.recording;
  try {
    const typed = $("note-time").value;
    const time_s = typed === clock.time(noteTime) ? noteTime : clock.read(typed, clock.dayNumber(noteTime));
    if (!(await edit({ do: "note", time_s, text: $("note-text").value }))) return;
    $("note-text").value = "";
    document.activeElement.blur();
    if (time_s !== noteTime) goTo(time_s);
  } catch (error) {
    toast(error.message, true);
  }
};

$("name-form").onsubmit = (event) => event.preventDefault();
$("name").onchange = () => edit({ do: "name", text: $("name").value });

on("view selection", () => {
  noteTime = hereAndNow();
  $("note-time").value = store.recording.clock.time(noteTime);
});
on("recording", () => {
  showNotes();
  showChanges();
});
on("overview", showWords);
