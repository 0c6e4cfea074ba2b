// Everything that a key or a button can do. The help and the selection's buttons are made from this table.
import { post } from "./api.js";
import { $, toast } from "./dom.js";
import { edit, redo, undo } from "./editing.js";
import { stepFinding } from "./findings.js";
import { stepExample, stepGroup } from "./shapes.js";
import { hereAndNow, startNote } from "./side.js";
import { set, store } from "./store.js";
import { NORMAL, classes } from "./tables.js";
import { keepInView, scrollBy, show, standardSpan, within, zoom } from "./viewport.js";

const REPORT_STRIP_S = 7;
const REMOVED = "";
const has = (...kinds) => () => kinds.some((kind) => kind in store.selection);
const deselect = (saved) => saved && set({ selection: {} });

function stretchOf([from, to]) {
  return { start_s: Math.min(from, to), end_s: Math.max(from, to) };
}

function label(name) {
  const { beat, moment, cards } = store.selection;
  if (beat) return edit({ do: "label beat", time_s: beat.time, label: name });
  if (cards) return edit({ do: "label groups", shapes: cards.map(({ shape }) => shape), ...cards[0].filter, label: name });
  return edit({ do: "add beat", time_s: moment, label: name }).then(deselect);
}

/** Moves the cursor. While measuring, it draws a stretch out from where the cursor was. */
function moveTo(time, beat) {
  const { selection, measuring } = store;
  const anchor = selection.stretch?.[0] ?? selection.beat?.time ?? selection.moment;
  if (measuring && anchor !== undefined) set({ selection: { stretch: [anchor, time] } });
  else set({ selection: beat ? { beat } : { moment: time } });
  keepInView(time);
}

const cursor = () => store.selection.stretch?.[1] ?? hereAndNow();
const nudge = (direction) => moveTo(within(cursor() + (direction * store.view.span) / 250));

function stepBeat(direction) {
  const beats = (store.loaded?.beats ?? []).filter(({ time }) => direction * (time - cursor()) > 1e-3);
  const beat = beats.at(direction > 0 ? 0 : -1);
  if (beat) moveTo(beat.time, beat);
  else scrollBy(direction / 2);
}

function pickStrip() {
  const start = within(Math.min(hereAndNow() - REPORT_STRIP_S / 2, store.recording.duration_s - REPORT_STRIP_S));
  edit({ do: "strip", ...stretchOf(store.selection.stretch ?? [start, within(start + REPORT_STRIP_S)]) });
}

function openReport() {
  window.open("report", "_blank", "noopener");
  post("report").then(
    ({ folder }) => toast(`a copy of the report goes to ${folder}`),
    (error) => toast(error.message, true),
  );
}

const dismiss = ({ kind, start } = store.selection.finding) => edit({ do: "dismiss", kind: kind.name, start_s: start });
const markUnreadable = () => edit({ do: "unreadable", ...stretchOf(store.selection.stretch) }).then(deselect);
const rescale = (factor) => set({ gain: Math.max(1 / 16, Math.min(store.gain * factor, 16)) });

// `keys` are as KeyboardEvent names them, and a capital is that letter with Shift. `when` says if it can be done, and
// `needs` what to do first. One that has a `button` is offered beside the selection.
const NEEDS_BEATS = "select a beat or a shape first";
export const sections = {
  Move: {
    left: { keys: ["ArrowLeft"], help: "Scroll back", run: () => scrollBy(-0.2) },
    right: { keys: ["ArrowRight"], help: "Scroll on", run: () => scrollBy(0.2) },
    pageBack: { keys: ["PageUp", "Shift+ArrowLeft"], help: "A page back", run: () => scrollBy(-1) },
    pageOn: { keys: ["PageDown", "Shift+ArrowRight"], help: "A page on", run: () => scrollBy(1) },
    start: { keys: ["Home"], help: "To the start", run: () => show(0) },
    end: { keys: ["End"], help: "To the end", run: () => show(Infinity) },
    goTo: { keys: ["g"], help: "Go to a time", run: () => $("time").select() },
    nextFinding: { keys: ["j"], help: "Next finding", run: () => stepFinding(1) },
    previousFinding: { keys: ["k"], help: "Previous finding", run: () => stepFinding(-1) },
  },
  Look: {
    zoomIn: { keys: ["+", "="], help: "Zoom in", run: () => zoom(1 / 2, hereAndNow()) },
    zoomOut: { keys: ["-"], help: "Zoom out", run: () => zoom(2, hereAndNow()) },
    standard: { keys: ["0"], help: "25 mm a second", run: () => zoom(standardSpan() / store.view.span, hereAndNow()) },
    whole: { keys: ["w"], help: "The whole recording", run: () => show(0, Infinity) },
    taller: { keys: ["Shift+ArrowUp"], help: "Raise the waves", run: () => rescale(2) },
    shorter: { keys: ["Shift+ArrowDown"], help: "Lower the waves", run: () => rescale(1 / 2) },
    leads: {
      keys: ["l"],
      help: "Show the other leads",
      when: () => store.recording.leads.length > 1,
      needs: "this file has no other ECG lead",
      pressed: () => store.otherLeads,
      run: () => set({ otherLeads: !store.otherLeads }),
    },
    measure: {
      keys: ["m"],
      help: "Measure from the cursor",
      pressed: () => store.measuring,
      run: () => set({ measuring: !store.measuring }),
    },
  },
  Select: {
    nextBeat: { keys: ["."], help: "Next beat", run: () => stepBeat(1) },
    previousBeat: { keys: [","], help: "Previous beat", run: () => stepBeat(-1) },
    later: { keys: ["]"], help: "Cursor a little on", run: () => nudge(1) },
    earlier: { keys: ["["], help: "Cursor a little back", run: () => nudge(-1) },
    nextGroup: { keys: ["b"], help: "Next shape", run: () => stepGroup(1) },
    previousGroup: { keys: ["B"], help: "Previous shape", run: () => stepGroup(-1) },
    nextExample: {
      keys: ["e"],
      help: "Another beat of the shape",
      button: "Next example",
      when: has("cards"),
      needs: "select a shape first",
      run: () => stepExample(1),
    },
    deselect: { keys: ["Escape"], help: "Select nothing", run: () => set({ selection: {}, measuring: false }) },
  },
  Correct: {
    ...Object.fromEntries(
      classes.map((row) => [
        row.name,
        {
          keys: [row.name.toLowerCase(), row.name],
          help: `Label as ${row.title}`,
          button: row.name,
          row,
          when: has("beat", "cards", "moment"),
          needs: NEEDS_BEATS,
          run: () => label(row.name),
        },
      ]),
    ),
    add: {
      keys: ["a"],
      help: "Add a beat at the cursor",
      when: has("moment"),
      needs: "click where the beat is first",
      run: () => label(NORMAL),
    },
    remove: {
      keys: ["x", "Delete", "Backspace"],
      help: "Remove: it is no beat",
      button: "No beat",
      when: has("beat", "cards"),
      needs: NEEDS_BEATS,
      run: () => label(REMOVED),
    },
    dismiss: {
      keys: ["d"],
      help: "Dismiss the finding",
      button: "Dismiss",
      when: has("finding"),
      needs: "select a finding first",
      run: () => dismiss(),
    },
    unreadable: {
      keys: ["u"],
      help: "Mark the stretch unreadable",
      button: "Unreadable",
      when: has("stretch"),
      needs: "hold Shift and drag across the stretch first",
      run: markUnreadable,
    },
    undo: {
      keys: ["z", "Ctrl+z"],
      help: "Undo",
      enabled: () => store.recording.edits.length > 0,
      run: () => undo(),
    },
    redo: { keys: ["Z", "Ctrl+Z", "Ctrl+y"], help: "Redo", run: redo },
  },
  Report: {
    note: { keys: ["t"], help: "Write a note here", button: "Note", run: startNote },
    strip: { keys: ["p"], help: "Put this strip in the report", button: "Add to report", run: pickStrip },
    report: { keys: ["r"], help: "Open the report", run: openReport },
    help: { keys: ["?"], help: "This list", run: () => $("help").showModal() },
  },
};

export const commands = Object.assign({}, ...Object.values(sections));
export const can = (command) => command.when?.() ?? true;
export const run = (command) => (can(command) ? command.run() : toast(command.needs));
