// The example page. WASM and WORDS are written before it.

const STRIP_S = 10;
const element = (id) => document.getElementById(id);
const wasm = Uint8Array.from(atob(WASM), (letter) => letter.charCodeAt(0));
const clockTime = (seconds) => `${Math.floor(seconds / 60)}:${(Math.floor((seconds % 60) * 10) / 10).toFixed(1).padStart(4, "0")}`;
let table, shown;

function say(message) {
  element("message").textContent = message;
  element("result").hidden = true;
}

function add(parent, tag, text) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

async function open(file) {
  if (!file) return;
  element("name").textContent = file.name;
  element("settings").hidden = true;
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
    table = readTable(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    return say(`Cannot read ${file.name}: ${error.message}.`);
  }
  element("column").replaceChildren(...table.columns.map(({ name }) => new Option(name)));
  element("column").selectedIndex = table.signal;
  element("rate").value = table.fs ?? "";
  element("settings").hidden = false;
  await label();
}

async function label() {
  const fs = element("rate").valueAsNumber;
  if (!fs) return say("The file does not give its sampling rate. Enter it above.");
  try {
    const monitor = await createMonitor(fs, { wasm }), beats = [];
    const stretches = stretchesOf(table.columns[element("column").selectedIndex].values, table.clock);
    let length = 0;
    for (const stretch of stretches) {
      beats.push(monitor.skip(stretch.lost / fs), monitor.push(stretch.values));
      stretch.first = length + stretch.lost;
      length = stretch.first + stretch.values.length;
    }
    shown = { fs, stretches, beats: [...beats.flat(), ...monitor.flush()] };
    show(monitor, length / fs);
  } catch (error) {
    say(`Cannot label it: ${error.message}.`);
  }
}

function show(monitor, seconds) {
  const { beats, stretches, fs } = shown, { findings, unreadable, notLookedFor, warning } = monitor;
  const lostS = stretches.reduce((sum, { lost }) => sum + (lost >= 2 * fs ? lost / fs : 0), 0);
  const unreadableS = unreadable.reduce((sum, [start, end]) => sum + end - start, lostS);
  say(warning ? `Warning: ${warning}.` : beats.length ? "" : "No heartbeat was found. Check the column and the rate.");
  element("result").hidden = false;
  element("summary").textContent =
    `${beats.length} beats in ${clockTime(seconds)}` + (unreadableS ? `, of which ${clockTime(unreadableS)} is unreadable` : "");
  element("counts").replaceChildren();
  for (const [name, { meaning, colour }] of Object.entries(WORDS.classes)) {
    const count = beats.filter((beat) => beat.label === name).length;
    if (count) add(element("counts"), "li", `${count} ${name}: ${meaning}`).style.color = colour;
  }
  element("findings").replaceChildren();
  for (const { kind, start_s, end_s, rate_bpm } of findings) {
    const item = add(element("findings"), "li", ""), { title, meaning } = WORDS.kinds[kind];
    add(item, "button", `${clockTime(start_s)} to ${clockTime(end_s)}`).onclick = () => draw(start_s - 2);
    item.append(` ${title}${rate_bpm ? ` at ${rate_bpm.toFixed(0)} a minute` : ""}: ${meaning}`);
  }
  const unjudged = monitor.rhythmStatus === "not_judged";
  element("limits").textContent = [
    unjudged ? "The rhythm was not judged: the signal is too short, too noisy or no ECG." : "",
    findings.length || unjudged ? "" : "None was found, which does not mean that the heart is healthy.",
    notLookedFor.length ? `This model does not look for ${notLookedFor.join(", ")}.` : "",
  ].join(" ");
  element("start").max = Math.max(0, Math.ceil(seconds - STRIP_S));
  draw(0);
}

function draw(wantedS) {
  element("start").value = wantedS;
  const { fs, stretches, beats } = shown, startS = element("start").valueAsNumber, first = Math.round(startS * fs);
  const strip = new Float64Array(Math.round(STRIP_S * fs)).fill(NaN);
  for (const { first: at, values } of stretches) {
    const part = values.subarray(Math.max(0, first - at), Math.max(0, first + strip.length - at));
    if (part.length) strip.set(part, Math.max(0, at - first));
  }
  const sorted = strip.filter(Number.isFinite).sort(), [lowest, range] = [sorted[0], sorted.at(-1) - sorted[0] || 1];
  const canvas = element("strip"), pen = canvas.getContext("2d"), { width, height } = canvas;
  pen.clearRect(0, 0, width, height);
  pen.beginPath();
  strip.forEach((value, i) => {
    const step = Number.isFinite(strip[i - 1]) ? "lineTo" : "moveTo";
    pen[step]((i / strip.length) * width, height - 10 - ((value - lowest) / range) * (height - 70));
  });
  Object.assign(pen, { lineWidth: 2, font: "bold 30px sans-serif", textAlign: "center" }).stroke();
  for (const { time, label } of beats.filter(({ time }) => time >= startS && time < startS + STRIP_S)) {
    pen.fillStyle = WORDS.classes[label]?.colour ?? "black";
    pen.fillText(label, ((time - startS) / STRIP_S) * width, 35);
  }
  element("span").textContent = `${clockTime(startS)} to ${clockTime(startS + STRIP_S)}`;
}

element("file").onchange = ({ target }) => open(target.files[0]);
element("column").onchange = element("rate").onchange = label;
element("start").oninput = ({ target }) => draw(target.valueAsNumber);
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
};
