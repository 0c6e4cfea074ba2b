// Reads a table of numbers as watches, straps and hobby boards save one. The example page alone uses it.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const STATED_RATE = /sampl\w* ?(?:rate|frequency)\W*(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?) ?(?:hz|hertz)\b/i;
const SIGNAL_NAME = /ecg|ekg|mlii|lead|volt|value|adc|\b[uµm]v\b/i, IN_MILLISECONDS = /(\b|_)ms\b|milli/i;

/** The columns of `text`, each as { name, values }, and a guess at the ECG's column and at its rate. */
function readTable(text) {
  if (text.includes("\0")) throw new Error("this is no text file: save the recording as CSV");
  const lines = text.replaceAll("\u2212", "-").trimEnd().split(/\r\n|\r|\n/);
  const middle = lines.slice(lines.length >> 1).find((line) => line.trim()) ?? "";
  // A header whose rate has a decimal comma shows that the samples have one too.
  const commaRate = /\d,\d+ ?(hz|hertz)\b/i.test(lines.slice(0, 30).join("\n")) || /^"[^"]*"$/.test(middle);
  const separator = [/;/, /\t/, ...(commaRate ? [] : [/,/])].find((each) => each.test(middle)) ?? /\s+/;
  const cellsOf = (line) => line.trim().split(separator).map((cell) => cell.replace(/^[\s"']+|[\s"']+$/g, ""));
  const numbersOf = (line) => cellsOf(line).map((cell) => cell.replace(",", ".")).map((cell) => (NUMBER.test(cell) ? +cell : NaN));
  const pattern = (line) => numbersOf(line).map(Number.isFinite).join();
  const typical = lines.slice(lines.length >> 1).find((line) => numbersOf(line).some(Number.isFinite));
  if (!typical) throw new Error("it holds no samples: give a CSV or text file with a number on each line");
  const usual = pattern(typical), width = cellsOf(typical).length;
  const first = lines.findIndex((line, at) => pattern(line) === usual && pattern(lines[at + 1] ?? line) === usual);
  const header = lines.slice(0, Math.max(first, 0));
  const titles = header.filter((line) => line.trim()).slice(-2).map(cellsOf).filter((cells) => cells.length === width);
  // A line without a number is a missing sample, unless every other line is blank.
  const body = lines.slice(header.length), filled = body.filter((line) => line.trim());
  const rows = (filled.length < 0.55 * body.length ? filled : body).map(numbersOf);
  const columns = Array.from({ length: width }, (_, place) => ({
    name: titles.map((cells) => cells[place]).join(" ").trim() || `column ${place + 1}`,
    values: Float64Array.from(rows, (row) => row[place] ?? NaN),
  })).filter(({ values }) => values.some(Number.isFinite));

  const clocks = columns.filter(isClock), signals = columns.filter((column) => !clocks.includes(column));
  const variety = ({ values }) => new Set(values.subarray(0, 5000)).size;
  const signal =
    signals.find(({ name }) => SIGNAL_NAME.test(name)) ??
    signals.sort((one, other) => variety(other) - variety(one))[0] ??
    columns[0];
  const stated = header.join("\n").match(STATED_RATE);
  const fs = stated ? +(stated[1] ?? stated[2]).replace(",", ".") : clocks.map(rateOf).find(Boolean);
  return { columns, signal: columns.indexOf(signal), fs, clock: stated ? null : clocks.find(rateOf) };
}

const stepsOf = (values) => values.subarray(1).map((value, i) => value - values[i]).filter(Number.isFinite);

function isClock({ values }) {
  const steps = stepsOf(values);
  return steps.filter((step) => step < 0).length < 0.01 * steps.length && steps.some((step) => step > 0);
}

/** The mean step of a clock, without its jumps. */
function periodOf(values) {
  const steps = stepsOf(values).sort(), limit = 2.5 * steps[Math.floor(0.99 * steps.length)];
  const regular = steps.filter((step) => step >= 0 && step <= limit);
  return { period: regular.reduce((sum, step) => sum + step, 0) / regular.length, limit };
}

/** Only one of seconds, ms, µs and ns gives a rate that an ECG can have. A count of samples gives none. */
function rateOf({ name, values }) {
  const { period } = periodOf(values);
  if (period === 1 && !IN_MILLISECONDS.test(name)) return undefined;
  return [1, 1e3, 1e6, 1e9].map((unit) => +(unit / period).toFixed(3)).find((fs) => fs >= 50 && fs <= 4096);
}

/** The stretches of `values` between the clock's jumps, each with the samples that were lost before it. */
function stretchesOf(values, clock) {
  if (!clock) return [{ lost: 0, values }];
  const { period, limit } = periodOf(clock.values), starts = [[0, 0]];
  clock.values.forEach((time, at) => {
    const step = time - clock.values[at - 1];
    if (step > limit) starts.push([at, Math.round(step / period) - 1]);
  });
  return starts.map(([at, lost], place) => ({ lost, values: values.subarray(at, starts[place + 1]?.[0]) }));
}
