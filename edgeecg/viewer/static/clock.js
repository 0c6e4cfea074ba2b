// Naming moments and reading them back: as times of day if the start is known, and else as time since it.

export const DAY = 86400;
const STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const two = (value) => String(Math.floor(value)).padStart(2, "0");

export class Clock {
  /** `startMs` is the wearer's own time of day, written as if it were UTC. */
  constructor(startMs, duration) {
    this.known = startMs !== null;
    this.startMs = startMs;
    this.duration = duration;
    this.sinceMidnight = this.known ? (((startMs / 1000) % DAY) + DAY) % DAY : 0;
    this.days = this.known ? Math.ceil((this.sinceMidnight + duration) / DAY) : 1;
  }

  time(at) {
    const seconds = this.sinceMidnight + at + 1e-6;
    const rest = `${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
    if (this.known) return `${two((seconds % DAY) / 3600)}:${rest}`;
    return seconds < 3600 ? rest.replace(/^0/, "") : `${Math.floor(seconds / 3600)}:${rest}`;
  }

  day(at) {
    const date = new Date(this.startMs + 1000 * at + 1);
    return date.toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
  }

  dayNumber(at) {
    return this.known ? Math.floor((this.sinceMidnight + at) / DAY) : 0;
  }

  moment(at) {
    return this.days > 1 ? `${this.day(at)} ${this.time(at)}` : this.time(at);
  }

  /** Round times between two, at least `apart` seconds from each other, each with its words. */
  ticks(from, to, apart) {
    const step = STEPS.find((each) => each >= apart) ?? DAY * Math.ceil(apart / DAY);
    const ticks = [];
    for (let n = Math.ceil((from + this.sinceMidnight) / step); n * step - this.sinceMidnight <= to; n++) {
      const at = n * step - this.sinceMidnight;
      let words = this.time(at);
      if (step < 1) words += `.${Math.round(n * step * 10) % 10}`;
      else if (this.known && (n * step) % DAY === 0) words = this.day(at);
      else if (this.known && step >= 60) words = words.slice(0, 5);
      else if (step >= 3600) words = `${at / 3600} h`;
      ticks.push([at, words]);
    }
    return ticks;
  }

  /** The moment that was typed, on that day of the recording if it has it, or else on the nearest. */
  read(text, day = 0) {
    const typed = /^(\d+)(?:[:h]\s*(\d\d?))?(?::(\d\d?))?([.,]\d+)?\s*(?:([ap])\.?m\.?)?$/i.exec(
      this.known ? text.trim().replace(/^(\d\d?)\.(\d\d)\b/, "$1:$2") : text.trim(),
    );
    const parts = typed?.slice(1, 4).filter(Boolean).map(Number);
    if (!typed || parts.slice(1).some((part) => part > 59) || (this.known ? parts[0] > 23 : typed[5])) {
      throw new Error(this.known ? "type a time of day, such as 15:10 or 15:10:30" : this.#sinceStart());
    }
    const fraction = Number(typed[4]?.replace(",", ".") ?? 0);
    let candidates = [parts.reduce((total, part) => 60 * total + part) + fraction];
    if (this.known) {
      const [hour, minute = 0, second = 0] = parts;
      const hours = typed[5] ? (hour % 12) + (/p/i.test(typed[5]) ? 12 : 0) : hour;
      const at = 3600 * hours + 60 * minute + second + fraction - this.sinceMidnight;
      const days = [...Array(this.days).keys()].sort((a, b) => Math.abs(a - day) - Math.abs(b - day));
      candidates = days.map((each) => at + each * DAY);
    }
    // 15:10 is within a recording that starts at 15:10:20.
    const found = candidates.find((at) => at > (parts.length < 3 ? -60 : -1) && at <= this.duration);
    if (found !== undefined) return Math.max(0, found);
    throw new Error(`the recording runs from ${this.moment(0)} to ${this.moment(this.duration)}. Type a time within it`);
  }

  #sinceStart() {
    return "this file states no time of day. Type the time since its start, such as 2:30 or 1:02:30";
  }
}

export function duration(seconds) {
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  const minutes = Math.round(seconds / 60);
  if (seconds < 600) return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
