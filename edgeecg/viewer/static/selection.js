// The line under the trace: what is selected, and what can be done with it.
import { duration } from "./clock.js";
import { can, commands, run } from "./commands.js";
import { $, counted, el, sentence } from "./dom.js";
import { sizeOf } from "./finding-row.js";
import { keyOf } from "./keys.js";
import { on, set, store } from "./store.js";
import { classOf, kindChip, tinted } from "./tables.js";

const quiet = (words) => el("span", { className: "quiet" }, words);

function description() {
  const { beat, moment, stretch, finding, cards } = store.selection;
  const { clock } = store.recording;
  if (beat) {
    const row = classOf(beat.label);
    const by = beat.byHand ? "labelled by a person" : beat.confidence ? `${Math.round(100 * beat.confidence)}% confidence` : "";
    const name = tinted(el("b", {}, `${beat.label} ${row.title}`), row);
    return [name, quiet([clock.moment(beat.time), row.meaning, by].filter(Boolean).join(" · "))];
  }
  if (moment !== undefined) return [el("b", {}, clock.moment(moment)), quiet("A letter adds a beat here.")];
  if (stretch) {
    const length = Math.abs(stretch[1] - stretch[0]);
    const rate = length > 0.15 && length < 10 ? `${Math.round(60 / length)} a minute · ` : "";
    const words = length < 10 ? `${Math.round(1000 * length)} ms` : duration(length);
    return [el("b", {}, words), quiet(`${rate}from ${clock.moment(Math.min(...stretch))}`)];
  }
  if (finding) return [kindChip(finding.kind), el("span", {}, sizeOf(finding)), quiet(sentence(finding.kind.meaning))];
  if (cards) {
    const everything = cards.find(({ is_all }) => is_all);
    const count = everything?.count ?? cards.reduce((total, card) => total + card.count, 0);
    return [el("b", {}, counted(count, "beat")), quiet("A letter labels them all.")];
  }
  const hint = store.measuring ? "Drag across the trace, or click two points." : "Click a beat, a finding or a shape to select it.";
  return [quiet(hint)];
}

function button(command) {
  const element = el("button", { title: command.help, onclick: () => run(command) }, command.button);
  if (command.row) return tinted(element, command.row);
  element.append(el("kbd", {}, keyOf(command)));
  return element;
}

on("selection measuring recording", () => {
  const offered = Object.values(commands).filter((command) => command.button && can(command));
  const active = Object.keys(store.selection).length > 0;
  const close = el("button", { className: "icon", ariaLabel: "Select nothing", onclick: commands.deselect.run }, "×");
  $("selected").replaceChildren(...description());
  $("actions").replaceChildren(...offered.map(button), ...(active ? [close] : []));
  $("selection").classList.toggle("active", active);
});

// After an edit, the selected beat may have another label, or be gone.
on("loaded", () => {
  const [{ beat }, { beats, from, to, span }] = [store.selection, store.loaded];
  if (!beat || beat.time < from || beat.time > to || span > 600) return;
  const now = beats.find(({ time }) => time === beat.time);
  set({ selection: now ? { beat: now } : { moment: beat.time } });
});
