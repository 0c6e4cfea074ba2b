// Sending edits, one after another, and taking the server's state in return.
import { post } from "./api.js";
import { Clock } from "./clock.js";
import { showNotices, toast } from "./dom.js";
import { set, store } from "./store.js";

let queue = Promise.resolve();

export function take(state) {
  showNotices(state.notices);
  if (state.edits) set({ recording: { ...state, clock: new Clock(state.start_ms, state.duration_s) } });
}

/** `request` may be a function, which is asked once the edits before it are done. Resolves to whether it was saved. */
export function edit(request, done = () => store.recording.edits.at(-1).words) {
  return (queue = queue.then(async () => {
    try {
      const asked = typeof request === "function" ? request() : request;
      take(await post("edit", { ...asked, version: store.recording.version }));
      toast(done());
      return true;
    } catch (error) {
      toast(`nothing was changed: ${error.message}`, true);
      return false;
    }
  }));
}

/** These edits, or else the latest. */
export function undo(edits) {
  const request = () => {
    edits ??= store.recording.edits.slice(-1);
    if (!edits.length) throw new Error("there is nothing to undo");
    return { do: "undo", ids: edits.map(({ id }) => id) };
  };
  return edit(request, () => (edits.length > 1 ? "all undone" : `undone: ${edits[0].words}`));
}

export const redo = () => edit({ do: "redo" }, () => "done again");
