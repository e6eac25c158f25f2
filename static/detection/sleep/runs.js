// The sleep methods: starting them, and what their runs have to say.

import { notify } from "../../annotations/eeg/notices.js";
import { getAll, request } from "../../portal/api.js";
import { $, count } from "../../portal/dom.js";
import { api } from "./state.js";

const rows = [...document.querySelectorAll("[data-method]")];
const BUSY = ["queued", "running"];

function stateOf(run) {
  if (!run) return "Not run.";
  if (BUSY.includes(run.status)) return "Running…";
  if (run.error) return `${run.status === "refused" ? "Not possible" : "Failed"}: ${run.error}.`;
  const skipped = run.skipped.length ? `, and skipped ${count(run.skipped.length, "span")}` : "";
  return `${run.method} v${run.model} has run${skipped}.`;
}

export async function loadRuns() {
  if (!rows.length) return;
  const runs = await getAll(`${api}runs/`);
  for (const row of rows) {
    const run = runs.find(({ method }) => method === row.dataset.method);
    $(".quiet", row).textContent = stateOf(run);
    $("button", row).disabled = BUSY.includes(run?.status);
    notify(row.dataset.method, run?.notes.length ? `${run.method}: ${run.notes.join(" ")}` : "");
  }
}

for (const row of rows) {
  $("button", row).addEventListener("click", () =>
    request("POST", `${api}runs/`, { method: row.dataset.method })
      .then(loadRuns)
      .catch((error) => ($(".quiet", row).textContent = error.message)),
  );
}
