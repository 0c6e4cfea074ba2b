// Drawing on ECG paper: the grid, a lead's curve, labels, findings and unreadable time.
import { NORMAL, classOf, titleOf } from "./tables.js";
import { colour, tint } from "./theme.js";

export const MM_PER_S = 25;
export const HEAD = 52; // pixels above the first lead, for the findings and the labels
export const FOOT = 20; // and below the last, for the times
export const pixelsPerMm = (width) => (width < 700 ? 3.6 : 5);
// Seconds across a large square. Its five small ones are drawn while there is room.
const SQUARES = [0.2, 1, 5, 30, 60, 300, 1800, 3600, 21600, 86400];

export class Paper {
  /** Clears the canvas, and fits it to its size on the screen. */
  constructor(canvas, start, span) {
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    const size = { width: Math.round(width * density), height: Math.round(height * density) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    Object.assign(this, { width, height, start, span, pen: canvas.getContext("2d"), mm: pixelsPerMm(width) });
    this.pen.reset();
    this.pen.scale(density, density);
    this.pen.lineJoin = "round";
    this.family = getComputedStyle(canvas).fontFamily;
    this.perSecond = width / span;
    this.square = SQUARES.find((seconds) => seconds * this.perSecond >= 11) ?? SQUARES.at(-1);
  }

  x(time) {
    return (time - this.start) * this.perSecond;
  }

  fill(style, x, y, width, height, alpha = 1) {
    Object.assign(this.pen, { fillStyle: style, globalAlpha: alpha });
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** A stretch of time, at least a hairline wide. */
  band(style, from, to, y, height, alpha) {
    const [left, right] = [Math.max(this.x(from), -1), Math.min(this.x(to), this.width + 1)];
    if (right >= -1 && left <= this.width) this.fill(style, left, y, Math.max(right - left, 1.5), height, alpha);
  }

  /** Returns its width. `ground` is a colour to put behind it. */
  text(words, x, y, style, { size = 11, weight = 400, align = "left", ground } = {}) {
    const { pen } = this;
    Object.assign(pen, { font: `${weight} ${size}px ${this.family}`, textAlign: align, textBaseline: "middle" });
    const { width } = pen.measureText(words);
    if (ground) {
      pen.fillStyle = ground;
      pen.beginPath();
      pen.roundRect(x - 5 - width * { left: 0, center: 0.5, right: 1 }[align], y - 9, width + 10, 17, 4);
      pen.fill();
    }
    pen.fillStyle = style;
    pen.fillText(words, x, y);
    return width;
  }

  grid(clock) {
    const bottom = this.height - FOOT;
    const hair = 1 / Math.min(devicePixelRatio, 1.5);
    const snapped = (at) => Math.round(at * devicePixelRatio) / devicePixelRatio;
    const hasFine = this.square * this.perSecond >= 16 && this.span < 120;
    for (const [name, part] of hasFine ? [["fine", 0.2], ["bold", 1]] : [[this.span < 120 ? "bold" : "fine", 1]]) {
      const step = this.square * part;
      const first = Math.ceil((this.start + clock.sinceMidnight) / step) * step - clock.sinceMidnight;
      for (let x = this.x(first); x < this.width; x += step * this.perSecond) {
        this.fill(colour(name), snapped(x), 0, hair, bottom);
      }
      for (let y = bottom; y > 0; y -= 5 * this.mm * part) this.fill(colour(name), 0, snapped(y), this.width, hair);
    }
  }

  times(clock) {
    this.fill(colour("card"), 0, this.height - FOOT + 1, this.width, FOOT);
    for (const [at, words] of clock.ticks(Math.max(0, this.start), this.start + this.span, 85 / this.perSecond)) {
      this.fill(colour("quiet"), Math.round(this.x(at)), this.height - FOOT, 1, 5);
      this.text(words, this.x(at) + 4, this.height - 9, colour("quiet"));
    }
  }

  /** The pen lifts at a missing sample. An envelope has each step's lowest and highest value in turn. */
  curve({ start, step, values, isEnvelope }, baseline, scale) {
    const { pen } = this;
    const each = isEnvelope ? 2 : 1;
    const first = each * Math.max(0, Math.floor((this.start - start) / step));
    const end = Math.min(values.length, each * (Math.ceil((this.start + this.span - start) / step) + 1));
    pen.beginPath();
    for (let at = first, down = false; at < end; at++) {
      const [x, y] = [this.x(start + step * Math.floor(at / each)), baseline - scale * values[at]];
      if (Number.isFinite(y)) pen[down ? "lineTo" : "moveTo"](x, Math.max(-1e4, Math.min(y, 1e4)));
      down = Number.isFinite(y);
    }
    // A hairline is much quicker to draw, and a crowded trace needs one.
    Object.assign(pen, { strokeStyle: colour("trace"), lineWidth: this.span > 45 ? 1 / devicePixelRatio : 1.4 });
    pen.stroke();
  }

  /** Each beat's letter, or a tick where there is no room, and the milliseconds between beats. */
  labels(beats) {
    const shown = beats.filter(({ time }) => this.x(time) > -200 && this.x(time) < this.width + 200);
    const crowded = this.perSecond < 22;
    shown.forEach(({ time, label, byHand }, place) => {
      const [x, row] = [this.x(time), classOf(label)];
      const usual = row.name === NORMAL;
      if (crowded) return usual || this.fill(tint(row), x - 0.5, HEAD - 20, 1.5, 10);
      if (!usual) this.band(tint(row), time - 0.1, time + 0.1, HEAD - 26, this.height - FOOT - HEAD + 26, 0.09);
      this.text(label, x, HEAD - 15, tint(row), { size: 13, weight: usual ? 400 : 700, align: "center" });
      if (byHand) this.fill(colour("accent"), x - 5, HEAD - 7, 10, 2);
      const before = shown[place - 1]?.time;
      if (x - this.x(before) > 54 && time - before < 10) {
        const words = String(Math.round(1000 * (time - before)));
        this.text(words, (x + this.x(before)) / 2, HEAD - 15, colour("quiet"), { size: 10, align: "center" });
      }
    });
  }

  /** A bar for each. The gravest of those that overlap gets the name, and the rest lie under it. */
  findings(findings) {
    const shown = findings.filter(({ start, end }) => end >= this.start && start <= this.start + this.span);
    const named = [];
    for (const { kind, start, end } of shown.sort((a, b) => a.kind.rank - b.kind.rank)) {
      this.band(tint(kind), start, end, 2, 19, 0.13);
      this.band(tint(kind), start, end, 21, 2);
    }
    for (const { kind, start, end } of shown.reverse().slice(0, 60)) {
      let left = Math.max(this.x(start), 0);
      for (const [from, to] of named) if (left >= from - 1 && left < to) left = to;
      const next = Math.min(...named.map(([from]) => from).filter((from) => from > left));
      const room = Math.min(Math.max(this.x(end) - left, this.span < 45 ? 170 : 0), next - left);
      const words = [titleOf(kind), kind.name].find((each) => 7 * each.length + 8 < room);
      if (words) named.push([left, left + 14 + this.text(words, left + 5, 12, tint(kind), { weight: 600 })]);
    }
  }

  unreadable(stretches, height = this.height - FOOT) {
    stretches = stretches.filter(([from, to]) => to >= this.start && from <= this.start + this.span);
    if (!stretches.length) return;
    const tile = new OffscreenCanvas(8, 8).getContext("2d");
    tile.strokeStyle = colour("quiet");
    tile.stroke(new Path2D("M-1 9L9 -1"));
    const hatching = this.pen.createPattern(tile.canvas, "repeat");
    for (const [from, to] of stretches) this.band(hatching, from, to, 0, height, 0.45);
  }

  note(time, words) {
    const [x, y] = [this.x(time), this.height - FOOT - 12];
    if (x < -300 || x > this.width) return;
    this.fill(colour("warning"), x - 0.5, HEAD, 1.5, y - HEAD);
    const cut = words.length > 40 ? `${words.slice(0, 39)}…` : words;
    this.text(cut, x + 4.5, y, colour("card"), { weight: 600, ground: colour("warning") });
  }
}
