// What the parts of a recording's page share, and who is told when it changes.

export const store = {
  recording: null, // the server's state: its title, counts and edits
  overview: null, // the heart rate, every finding and the unreadable stretches
  view: null, // { start, span }, in seconds
  loaded: null, // the samples and the beats round the view
  // One of { beat }, { moment }, { stretch: [from, to] }, { finding } and { cards, example }, or else {}.
  selection: {},
  filter: { only: "", timing: "" }, // of the shapes
  gain: 1,
  measuring: false,
  otherLeads: false,
};

const listeners = [];

export function on(keys, listener) {
  listeners.push([keys.split(" "), listener]);
}

export function set(changes) {
  Object.assign(store, changes);
  for (const [keys, listener] of listeners) if (keys.some((key) => key in changes)) listener();
}
