// The whole recording at a glance: heart rate, ectopic beats and findings. A click goes there.
import { get, oneAtATime } from "./api.js";
import { $, toast } from "./dom.js";
import { FOOT, Paper } from "./paper.js";
import { on, set, store } from "./store.js";
import { asFinding, classOf } from "./tables.js";
import { colour, onThemeChange, tint } from "./theme.js";
import { goTo, show, standardSpan } from "./viewport.js";

const GUTTER = 62; // pixels for the names of the lanes
const LANE = 12;
const NEAR_PX = 4;
const canvas = $("overview");

const secondsPerPx = () => store.recording.duration_s / (canvas.clientWidth - GUTTER);

const lanes = () => Object.entries(store.overview.ectopic).filter(([, counts]) => counts.some(Boolean));
const findingsTop = () => canvas.clientHeight - FOOT - LANE - 1;
const name = (paper, words, y, style = colour("quiet")) =>
  paper.text(words, GUTTER - 7, y, style, { size: 10, align: "right" });

function paint() {
  if (!store.overview || !canvas.clientWidth) return;
  const paper = new Paper(canvas, -GUTTER * secondsPerPx(), canvas.clientWidth * secondsPerPx());
  const { findings, unreadable } = store.overview;
  paper.unreadable(unreadable);
  paintRate(paper, 8, findingsTop() - LANE * lanes().length - 6);
  lanes().forEach(([label, counts], place) => {
    const [top, most] = [findingsTop() - LANE * (place + 1), Math.max(...counts)];
    const step = store.recording.duration_s / counts.length;
    name(paper, label, top + LANE / 2, tint(classOf(label)));
    counts.forEach((count, at) => {
      const height = 3 + ((LANE - 6) * count) / most;
      if (count) paper.band(tint(classOf(label)), at * step, (at + 1) * step, top + LANE - 2 - height, height, 0.8);
    });
  });
  name(paper, "findings", findingsTop() + LANE / 2);
  paper.band(colour("sunken"), 0, Infinity, findingsTop(), LANE);
  for (const { kind, start, end } of findings.toSorted((a, b) => a.kind.rank - b.kind.rank)) {
    paper.band(tint(kind), start, end, findingsTop() + 1, LANE - 2, 0.35 + kind.rank / 130);
  }
  paper.times(store.recording.clock);
  for (const { action, time_s } of store.recording.edits) {
    if (action === "note") paper.text("▼", paper.x(time_s), 6, colour("warning"), { align: "center" });
  }
  markView();
}

function paintRate(paper, top, bottom) {
  const { rate } = store.overview;
  const { pen } = paper;
  if (!rate.length) return paper.text("Too few clear beats for a heart rate", GUTTER, 24, colour("quiet"));
  const low = 10 * Math.floor(Math.min(...rate.map((row) => row[2])) / 10);
  const high = Math.max(low + 20, 10 * Math.ceil(Math.max(...rate.map((row) => row[3])) / 10));
  const y = (bpm) => bottom - ((bottom - top) * (bpm - low)) / (high - low);
  for (const bpm of [low, high]) {
    paper.fill(colour("line"), GUTTER, Math.round(y(bpm)), paper.width, 1);
    name(paper, String(bpm), y(bpm));
  }
  name(paper, "bpm", (top + bottom) / 2);
  pen.beginPath();
  for (const [time, mean, lowest, highest, breaks] of rate) {
    paper.fill(colour("quiet"), paper.x(time) - 0.75, y(highest), 1.5, y(lowest) - y(highest), 0.25);
    if (breaks) pen.moveTo(paper.x(time) - 0.5, y(mean));
    pen.lineTo(paper.x(time), y(mean));
  }
  Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: 1.2 }).stroke();
}

function markView() {
  const [left, width] = [GUTTER + store.view.start / secondsPerPx(), store.view.span / secondsPerPx()];
  Object.assign($("in-view").style, { left: `${left}px`, width: `${width}px` });
}

canvas.onpointerdown = canvas.onpointermove = (event) => {
  if (event.buttons !== 1 || !store.overview) return;
  if (event.type === "pointerdown") canvas.setPointerCapture(event.pointerId);
  else if (!canvas.hasPointerCapture(event.pointerId)) return;
  const perPx = secondsPerPx();
  const time = (event.offsetX - GUTTER) * perPx;
  // In a day, one pixel is a minute. So a click on a finding's mark goes to the finding itself.
  const hit = ({ start, end }) => time > start - NEAR_PX * perPx && time < end + NEAR_PX * perPx;
  const onLane = event.type === "pointerdown" && Math.abs(event.offsetY - findingsTop() - LANE / 2) < LANE;
  const [finding] = onLane ? store.overview.findings.filter(hit).sort((a, b) => b.kind.rank - a.kind.rank) : [];
  if (finding) {
    set({ selection: { finding } });
    return goTo(finding.start, finding.end);
  }
  const span = store.view.span >= store.recording.duration_s ? standardSpan() : store.view.span;
  show(time - span / 2, span);
};

const load = oneAtATime(async () => {
  try {
    const overview = await get("overview");
    set({ overview: { ...overview, findings: overview.findings.map(asFinding) } });
  } catch (error) {
    toast(`the findings could not be loaded: ${error.message}`, true);
  }
});

on("recording", load);
on("overview", paint);
on("view", markView);
onThemeChange(paint);
new ResizeObserver(paint).observe(canvas);
