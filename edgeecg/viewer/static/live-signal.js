// The latest live samples, filtered as they come. Without drift and hum, at the cost of 10 ms.
const KEPT_S = 30;
const HIGH_PASS_HZ = 0.5;
const SMOOTHED_S = 0.018; // about a period of either mains frequency

export class LiveSignal {
  constructor(fs, first) {
    Object.assign(this, { fs, count: first, values: [], latest: [], baseline: NaN });
  }

  add(samples) {
    const [smoothed, pull] = [Math.max(1, Math.round(SMOOTHED_S * this.fs)), (2 * Math.PI * HIGH_PASS_HZ) / this.fs];
    for (const sample of samples) {
      if (sample === null) [this.latest, this.baseline] = [[], NaN];
      else this.latest = [...this.latest, sample].slice(-smoothed);
      const value = this.latest.reduce((total, each) => total + each, 0) / this.latest.length;
      this.baseline = Number.isNaN(this.baseline) ? value : this.baseline + pull * (value - this.baseline);
      this.values.push(value - this.baseline);
    }
    this.count += samples.length;
    this.values.splice(0, this.values.length - KEPT_S * this.fs);
  }

  get now() {
    return this.count / this.fs;
  }

  get curve() {
    return { start: (this.count - this.values.length) / this.fs, step: 1 / this.fs, values: this.values };
  }

  /** How far a usual beat reaches below and above the baseline, going by the last few. */
  get usualRange() {
    const [size, lows, highs] = [Math.round(1.5 * this.fs), [], []];
    for (let end = this.values.length; end > 0 && lows.length < 7; end -= size) {
      const piece = this.values.slice(Math.max(0, end - size), end).filter(Number.isFinite);
      if (!piece.some(Boolean)) continue;
      lows.push(Math.min(...piece));
      highs.push(Math.max(...piece));
    }
    const middle = (values) => values.sort((a, b) => a - b)[values.length >> 1];
    return lows.length ? [middle(lows), middle(highs)] : null;
  }
}
