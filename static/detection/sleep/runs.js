// The sleep methods: starting them, and what their runs have to say.

import { notify } from "../../annotations/eeg/notices.js";
import { getAll, request } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { api } from "./state.js";

const rows = [...document.querySelectorAll("[data-method]")];
const BUSY = ["queued", "running"];
let latest = 0;

function stateOf(run) {
  if (!run) return "Not run.";
  if (BUSY.includes(run.status)) return "Running…";
  if (run.error) return `${run.status === "refused" ? "Not possible" : "Failed"}: ${run.error}.`;
  return `${run.method} v${run.model} has run.`;
}

/** A night without events may be one in which the sensor was off. */
function skipNote({ skipped }) {
  const seconds = skipped.reduce((sum, { start, stop }) => sum + stop - start, 0);
  const length = seconds < 120 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
  const reasons = [...new Set(skipped.map(({ reason }) => reason))];
  return skipped.length ? [`Skipped ${length}: ${reasons.join("; ")}.`] : [];
}

export async function loadRuns() {
  if (!rows.length) return;
  const ticket = ++latest;
  const runs = await getAll(`${api}runs/`);
  if (ticket !== latest) return;
  for (const row of rows) {
    const run = runs.find(({ method }) => method === row.dataset.method);
    $(".quiet", row).textContent = stateOf(run);
    $("button", row).disabled = BUSY.includes(run?.status);
    const notes = run ? [...skipNote(run), ...run.notes] : [];
    notify(row.dataset.method, notes.length ? `${run.method}: ${notes.join(" ")}` : "");
  }
}

for (const row of rows) {
  $("button", row).addEventListener("click", () =>
    request("POST", `${api}runs/`, { method: row.dataset.method })
      .then(loadRuns)
      .catch((error) => ($(".quiet", row).textContent = error.message)),
  );
}
