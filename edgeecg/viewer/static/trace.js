// The trace of the view, with its labels, findings, notes and the selection.
import { duration } from "./clock.js";
import { $ } from "./dom.js";
import { covers, leadsShown } from "./loading.js";
import { FOOT, HEAD, MM_PER_S, Paper } from "./paper.js";
import { on, store } from "./store.js";
import { colour, onThemeChange } from "./theme.js";

const OTHER_LEAD_PX = 105;
const BLANK_AFTER_MS = 150;
// From this far, beats merge into a band as tall as the tallest. It is drawn lower and paler, and kept to its row.
const [FAR_S, FAR_GAIN] = [400, 0.4];
const MM_PER_MV = [10, 20, 5, 40, 2.5];
const canvas = $("trace");

const isBlank = ({ loaded, view } = store) => !loaded || loaded.to < view.start || loaded.from > view.start + view.span;

function draw() {
  if (!canvas.clientWidth) return;
  const { view, loaded, overview, recording } = store;
  canvas.style.setProperty("--other-leads", leadsShown() - 1);
  const paper = new Paper(canvas, view.start, view.span);
  paper.grid(recording.clock);
  paper.unreadable(overview?.unreadable ?? []);
  paper.findings(overview?.findings ?? []);
  paper.labels(loaded?.beats ?? []);
  drawLeads(paper);
  for (const { action, time_s, end_s, text } of recording.edits) {
    if (action === "note") paper.note(time_s, text);
    if (action === "strip") paper.band(colour("warning"), time_s, end_s, paper.height - FOOT - 3, 3);
  }
  drawSelection(paper);
  paper.times(recording.clock);
  const speed = paper.perSecond / paper.mm;
  const pace = Math.abs(speed - MM_PER_S) < 0.1 ? `${MM_PER_S} mm/s · ` : "";
  $("scale").textContent = `${pace}a large square is ${duration(paper.square)}`;
  $("span").textContent = duration(view.span);
  canvas.ariaBusy = !covers();
  if (covers()) canvas.dataset.start = view.start;
  else if (isBlank()) {
    paper.text("Reading the recording…", paper.width / 2, paper.height / 2, colour("quiet"), { align: "center" });
  }
}

function drawLeads(paper) {
  const far = paper.span > FAR_S;
  const firstHeight = paper.height - HEAD - FOOT - OTHER_LEAD_PX * (leadsShown() - 1);
  store.loaded?.curves.slice(0, leadsShown()).forEach((curve, place) => {
    const top = HEAD + (place && firstHeight + OTHER_LEAD_PX * (place - 1));
    const height = place ? OTHER_LEAD_PX : firstHeight;
    const { name, in_mv } = store.recording.leads[place];
    const [[low, high], [lowest, highest]] = [curve.usual, curve.extremes];
    const usual = high - low || 1;
    // The standard gain if a usual beat suits it, and else the nearest that it does suit.
    const fits = (gain) => gain * paper.mm * usual > 0.17 * height && gain * paper.mm * usual < height;
    const standard = in_mv && MM_PER_MV.find(fits);
    const gain = store.gain * (far ? FAR_GAIN : 1);
    const scale = gain * (standard ? standard * paper.mm : (0.55 * height) / usual);
    // The usual beat is in the middle, unless taller waves nearby would then leave the row.
    const middle = height / 2 + (scale * (high + low)) / 2 / store.gain;
    const [least, most] = [scale * highest, height + scale * lowest - 2];
    const fitted = least > most ? (least + most) / 2 : Math.max(least, Math.min(middle, most));
    paper.pen.save();
    if (far) {
      paper.pen.globalAlpha = 0.4;
      paper.pen.clip(new Path2D(`M0 ${top}h${paper.width}v${height - 2}H0z`));
    }
    paper.curve(curve, top + Math.max(0.2 * height, Math.min(fitted, 0.8 * height)), scale);
    paper.pen.restore();
    const size = in_mv ? `${Number((scale / paper.mm).toPrecision(3))} mm/mV` : "not to scale";
    paper.text(`${name} · ${size}`, 10, top + 8, colour("quiet"), { ground: colour("paper") });
  });
}

function drawSelection(paper) {
  const { beat, moment, stretch, finding, example } = store.selection;
  const [accent, bottom] = [colour("accent"), paper.height - FOOT];
  const ringed = beat?.time ?? example;
  if (ringed !== undefined) {
    const half = Math.max(0.13 * paper.perSecond, 5);
    paper.pen.beginPath();
    paper.pen.roundRect(paper.x(ringed) - half, HEAD - 26, 2 * half, bottom - HEAD + 23, 6);
    Object.assign(paper.pen, { strokeStyle: accent, lineWidth: 1.5 }).stroke();
  }
  if (moment !== undefined) paper.fill(accent, paper.x(moment) - 0.75, 0, 1.5, bottom);
  const [from, to] = stretch?.toSorted((a, b) => a - b) ?? [finding?.start, finding?.end];
  if (from === undefined) return;
  paper.band(accent, from, to, 0, stretch ? bottom : HEAD - 28, 0.1);
  for (const edge of [from, to]) paper.fill(accent, paper.x(edge) - 0.5, 0, 1, bottom, stretch ? 1 : 0.4);
  if (stretch) {
    const words = to - from < 10 ? `${Math.round(1000 * (to - from))} ms` : duration(to - from);
    paper.band(accent, from, to, bottom - 37, 1.5);
    const style = { weight: 600, align: "center", ground: accent };
    paper.text(words, paper.x((from + to) / 2), bottom - 36, colour("card"), style);
  }
}

let frame, waiting;
function drawSoon() {
  if (!store.view) return;
  cancelAnimationFrame(frame);
  clearTimeout(waiting);
  // After a jump, the samples usually come before empty paper would be worth showing.
  if (isBlank()) [waiting, canvas.ariaBusy] = [setTimeout(draw, BLANK_AFTER_MS), true];
  else frame = requestAnimationFrame(draw);
}

on("view loaded overview recording selection gain otherLeads", drawSoon);
onThemeChange(drawSoon);
new ResizeObserver(drawSoon).observe(canvas);
