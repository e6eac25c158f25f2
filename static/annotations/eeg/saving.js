// Saves changes one at a time and in order. What fails for a passing reason is tried until it works.

import { $, count } from "../../portal/dom.js";
import { notify } from "./notices.js";

const RETRY_MS = 3000;
const queue = [];
let drained = Promise.resolve();

/** `write` must be safe to repeat. `onRefused` hears of a failure that trying again cannot mend. */
export function save(write, onRefused) {
  queue.push({ write, onRefused });
  if (queue.length === 1) drained = drain();
}

export const allSaved = () => drained;

/** A new label's key, which makes adding it safe to repeat. randomUUID would need HTTPS. */
export function newKey() {
  const digit = () => (crypto.getRandomValues(new Uint8Array(1))[0] % 16).toString(16);
  return "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replaceAll("x", digit);
}

async function drain() {
  $("#saving").textContent = "Saving…";
  let refused = false;
  while (queue.length) {
    try {
      await queue[0].write();
    } catch (error) {
      if (error.passing) {
        await waitToRetry(error);
        continue;
      }
      refused = true;
      queue[0].onRefused?.(error);
      showRefusal(error);
    }
    notify("unsaved", "");
    queue.shift();
  }
  $("#saving").textContent = refused ? "Not saved" : "Saved";
}

function waitToRetry(error) {
  $("#saving").textContent = "Not saved";
  const text = `${count(queue.length, "change")} not saved yet. ${error.message} Keep this page open.`;
  return new Promise((run) => {
    notify("unsaved", "");
    notify("unsaved", text, "error", { title: "Try now", run });
    setTimeout(run, RETRY_MS);
  });
}

function showRefusal(error) {
  const cause =
    error.status === 409
      ? "The label was changed elsewhere meanwhile, and is shown as it stands now."
      : error.message;
  const dismiss = { title: "Dismiss", run: () => notify("refused", "") };
  notify("refused", `Your change was not saved. ${cause}`, "error", dismiss);
}

addEventListener("beforeunload", (event) => {
  if (queue.length) event.preventDefault();
});
