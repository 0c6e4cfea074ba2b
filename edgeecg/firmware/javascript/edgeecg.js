// Labels the heartbeats of a single-lead ECG as it arrives, in a browser or in Node. edgeecg.d.ts documents it.
// Its output is no diagnosis and no alarm.

const PAGE_BYTES = 65536, EVENT_BYTES = 32, PIECE_SAMPLES = 4096, STRETCHES_KEPT = 1000, LONGEST_SKIP_S = 1e10;
// By their numbers in edgeecg.h.
const STATUSES = ["not_looked_for", "not_judged", "judged"];
const REFUSALS = [
  null,
  "the saved state is damaged: go on without it, and the wearer is learned anew",
  "the saved state is of another front end or a later release: go on without it",
  "a saved state must be restored before the first push: create a new monitor",
];

let ownModule;

async function compileOwnModule() {
  const url = new URL("edgeecg.wasm", import.meta.url);
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    const files = "node:fs/promises"; // in a variable, so that a bundler does not look for it
    const { readFile } = await import(/* webpackIgnore: true */ /* @vite-ignore */ files);
    return WebAssembly.compile(await readFile(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`cannot load ${url} (${response.status}): serve it beside edgeecg.js`);
  return WebAssembly.compile(await response.arrayBuffer());
}

export async function createMonitor(fs, { wasm, ...options } = {}) {
  const module = wasm
    ? wasm instanceof WebAssembly.Module ? wasm : await WebAssembly.compile(wasm)
    : (ownModule ??= await compileOwnModule());
  // Each monitor has a memory of its own, so the garbage collector frees it.
  return new Monitor((await WebAssembly.instantiate(module)).exports, fs, options);
}

/** As `event` in edgeecg_lite.c. */
function readEvent(view, at) {
  return {
    start: Number(view.getBigInt64(at, true)),
    end: Number(view.getBigInt64(at + 8, true)),
    confidence: view.getFloat32(at + 16, true),
    rateBpm: view.getFloat32(at + 20, true),
    beats: view.getInt32(at + 24, true),
    type: String.fromCharCode(view.getUint8(at + 28)),
    label: String.fromCharCode(view.getUint8(at + 29)),
    code: view.getUint8(at + 30),
    ongoing: view.getUint8(at + 31) !== 0,
  };
}

function asSamples(chunk) {
  if (typeof chunk === "number") return Float64Array.of(chunk);
  if (ArrayBuffer.isView(chunk) && typeof (chunk[0] ?? 0) === "number" && "length" in chunk) return chunk;
  if (!Array.isArray(chunk)) throw new TypeError("the samples must be an array or a typed array of numbers");
  const samples = new Float64Array(chunk.length);
  for (let i = 0; i < chunk.length; i++) {
    const value = chunk[i] ?? NaN;
    if (typeof value !== "number") {
      throw new TypeError(`sample ${i} is of type ${typeof value}: give numbers, with NaN or null for a missing one`);
    }
    samples[i] = value;
  }
  return samples;
}

function keepLatest(list, item) {
  if (list.push(item) > STRETCHES_KEPT) list.shift();
}

class Monitor {
  #c; #view; #session; #samples; #saved; #onFinding;
  #kinds = new Map(); // from each number to its name and its closed findings, the gravest first
  #unreadable = [];
  #unreadableSince = null;
  #sampleCount = 0;
  #flushed = false;
  // These two wait to be handed over, so that an exception in a listener loses nothing.
  #beats = [];
  #notices = [];

  constructor(exports, fs, { onFinding, slowBpm, fastBpm }) {
    const { memory } = exports;
    const constant = (address) => new DataView(memory.buffer).getInt32(address.value, true);
    const [lowest, highest] = [exports.edgeecg_lite_lowest_rate_hz, exports.edgeecg_lite_highest_rate_hz].map(constant);
    if (typeof fs !== "number" || !(fs >= lowest && fs <= highest)) {
      throw new RangeError(`the sampling rate must be a number from ${lowest} to ${highest} Hz, not ${fs}`);
    }
    const pieceBytes = 8 * PIECE_SAMPLES;
    const start = PAGE_BYTES * memory.grow(Math.ceil((pieceBytes + constant(exports.edgeecg_lite_session_bytes)) / PAGE_BYTES));
    Object.defineProperty(this, "fs", { value: fs, enumerable: true });
    this.#c = exports;
    this.#onFinding = onFinding;
    this.#view = new DataView(memory.buffer);
    this.#samples = new Float64Array(memory.buffer, start, PIECE_SAMPLES);
    this.#saved = new Uint8Array(memory.buffer, start, pieceBytes); // never needed at the same time
    this.#session = start + pieceBytes;
    exports.edgeecg_lite_init(this.#session, fs);

    const [slow, fast, least, most] = new Float32Array(memory.buffer, exports.edgeecg_lite_limits_bpm.value, 4);
    if (!exports.edgeecg_set_rate_limits(this.#session, slowBpm ?? slow, fastBpm ?? fast)) {
      throw new RangeError(`slowBpm and fastBpm must be from ${least} to ${most} a minute, with the slow one lower`);
    }
    const count = constant(exports.edgeecg_lite_kind_count);
    for (const code of new Uint8Array(memory.buffer, exports.edgeecg_lite_kinds_by_rank.value, count)) {
      this.#kinds.set(code, { name: this.#text(exports.edgeecg_kind_name(code)), closed: [] });
    }
  }

  push(chunk) {
    this.#checkRunning();
    const samples = asSamples(chunk);
    for (let first = 0; first < samples.length; ) {
      const piece = samples.subarray(first, first + PIECE_SAMPLES);
      this.#samples.set(piece);
      const pushed = this.#c.edgeecg_lite_push(this.#session, this.#samples.byteOffset, piece.length);
      first += pushed;
      this.#sampleCount += pushed;
      this.#takeEvents();
    }
    return this.#handOver();
  }

  skip(seconds) {
    this.#checkRunning();
    if (typeof seconds !== "number" || !(seconds >= 0 && seconds <= LONGEST_SKIP_S)) {
      throw new RangeError(`cannot skip ${seconds} seconds: give the time that passed, which is 0 or more`);
    }
    const count = Math.round(seconds * this.fs);
    this.#c.edgeecg_lite_skip(this.#session, BigInt(count));
    this.#sampleCount += count;
    this.#takeEvents();
    return this.#handOver();
  }

  flush() {
    this.#flushed = true;
    this.#c.edgeecg_lite_flush(this.#session);
    this.#takeEvents();
    return this.#handOver();
  }

  save() {
    const size = this.#c.edgeecg_save(this.#session, this.#saved.byteOffset, this.#saved.length);
    return size ? this.#saved.slice(0, size) : null;
  }

  restore(saved) {
    if (!(saved instanceof Uint8Array)) throw new TypeError("a saved state is a Uint8Array: give what save() returned");
    const bytes = saved.subarray(0, this.#saved.length);
    this.#saved.set(bytes);
    const refusal = REFUSALS[this.#c.edgeecg_lite_restore(this.#session, this.#saved.byteOffset, bytes.length)];
    if (refusal) throw new Error(refusal);
  }

  get findings() {
    if (!this.isEcg) return [];
    this.#c.edgeecg_lite_note_open(this.#session);
    const open = this.#newEvents();
    const ofKind = ([code, { closed }]) => [
      ...closed.map((finding) => ({ ...finding })),
      ...open.filter((event) => event.code === code).map((event) => this.#asFinding(event)),
    ];
    return [...this.#kinds].flatMap(ofKind).sort((one, other) => one.start_s - other.start_s);
  }

  get unreadable() {
    const open = this.#unreadableSince === null ? [] : [[this.#unreadableSince, this.#sampleCount / this.fs]];
    return [...this.#unreadable.map((stretch) => [...stretch]), ...open];
  }

  get notLookedFor() {
    return [...this.#kinds].filter(([code]) => !this.#c.edgeecg_looks_for(code)).map(([, { name }]) => name);
  }

  get heartRateBpm() {
    return this.#c.edgeecg_heart_rate_bpm(this.#session) || null;
  }

  get isEcg() {
    return this.#c.edgeecg_is_ecg(this.#session) !== 0;
  }

  get warning() {
    return this.#text(this.#c.edgeecg_lite_objection(this.#session)) || null;
  }

  get rhythmStatus() {
    return STATUSES[this.#c.edgeecg_rhythm_status(this.#session)];
  }

  #checkRunning() {
    if (this.#flushed) throw new Error("this monitor's stream was ended by flush(): create a new monitor to go on");
  }

  #text(address) {
    const bytes = new Uint8Array(this.#view.buffer, address);
    return String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)));
  }

  #newEvents() {
    const first = this.#c.edgeecg_lite_events(this.#session), length = this.#c.edgeecg_lite_take(this.#session);
    return Array.from({ length }, (_, place) => readEvent(this.#view, first + place * EVENT_BYTES));
  }

  #asFinding({ code, start, end, beats, rateBpm }) {
    const kind = this.#kinds.get(code).name;
    return { kind, start_s: start / this.fs, end_s: end / this.fs, beats: beats || null, rate_bpm: rateBpm || null };
  }

  #takeEvents() {
    for (const event of this.#newEvents()) {
      const { type, start, end, label, confidence, ongoing } = event;
      const time = start / this.fs, isFinal = !ongoing && end > start;
      if (type === "b") {
        this.#beats.push({ sample: start, time, label, confidence });
      } else if (type === "f") {
        if (this.#onFinding) this.#notices.push([this.#asFinding(event), ongoing]);
        if (isFinal) keepLatest(this.#kinds.get(event.code).closed, this.#asFinding(event));
      } else {
        this.#unreadableSince = ongoing ? time : null;
        // A stretch goes on where the VT or VF that cut it short was withdrawn.
        const goesOn = isFinal && this.#unreadable.at(-1)?.[1] === time;
        if (isFinal) keepLatest(this.#unreadable, [goesOn ? this.#unreadable.pop()[0] : time, end / this.fs]);
      }
    }
  }

  #handOver() {
    while (this.#notices.length) this.#onFinding(...this.#notices.shift());
    return this.#beats.splice(0);
  }
}
