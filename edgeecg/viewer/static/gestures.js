// Mouse and touch on the trace: drag to scroll or to measure, pinch to zoom, and click to select.
import { $ } from "./dom.js";
import { on, set, store } from "./store.js";
import { scrollBy, show, within, zoom } from "./viewport.js";

const CLICK_PX = 5;
const BEAT_PX = 14;
const canvas = $("trace");
const pointers = new Map(); // the x of each that is down
let drag = null;

const xOf = (event) => event.clientX - canvas.getBoundingClientRect().left;
const secondsPerPx = () => store.view.span / canvas.clientWidth;
const timeAt = (x) => store.view.start + x * secondsPerPx();

function beatNear(time, pixels) {
  const apart = (beat) => Math.abs(beat.time - time);
  const near = store.loaded?.beats.filter((beat) => apart(beat) <= pixels * secondsPerPx()) ?? [];
  return near.sort((a, b) => apart(a) - apart(b))[0];
}

canvas.onpointerdown = (event) => {
  if (event.button) return;
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, xOf(event));
  const measures = pointers.size === 1 && (store.measuring || event.shiftKey);
  drag = { x: xOf(event), time: within(timeAt(xOf(event))), measures, moved: pointers.size > 1 };
};

canvas.onpointermove = (event) => {
  if (!pointers.has(event.pointerId)) return;
  const [x, before] = [xOf(event), pointers.get(event.pointerId)];
  drag.moved ||= Math.abs(x - drag.x) > CLICK_PX;
  if (!drag.moved) return;
  pointers.set(event.pointerId, x);
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  if (other !== undefined) {
    const apart = (from) => Math.max(Math.abs(from - other), 20);
    zoom(apart(before) / apart(x), timeAt(other));
  } else if (drag.measures) set({ selection: { stretch: [drag.time, within(timeAt(x))] } });
  else show(store.view.start - (x - before) * secondsPerPx());
};

canvas.onpointerup = canvas.onpointercancel = (event) => {
  if (!pointers.delete(event.pointerId) || drag.moved || event.type === "pointercancel") return;
  const beat = beatNear(drag.time, drag.measures ? CLICK_PX : BEAT_PX);
  const { selection } = store;
  const anchor = selection.beat?.time ?? selection.moment;
  // A second click measures from the first.
  if (drag.measures && anchor !== undefined) set({ selection: { stretch: [anchor, beat?.time ?? drag.time] } });
  else set({ selection: beat ? { beat } : { moment: drag.time } });
};

canvas.ondblclick = (event) => store.view.span > 20 && zoom(1 / 4, timeAt(xOf(event)));

canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = (event.deltaX + event.deltaY) * (event.deltaMode ? 30 : 1);
    if (!(event.ctrlKey || event.metaKey)) return scrollBy(pixels / canvas.clientWidth);
    // A trackpad's pinch comes in small steps, and a wheel's notch in a large one.
    zoom(Math.exp(Math.max(-40, Math.min(pixels, 40)) / 100), timeAt(xOf(event)));
  },
  { passive: false },
);

on("measuring", () => canvas.classList.toggle("measuring", store.measuring));
