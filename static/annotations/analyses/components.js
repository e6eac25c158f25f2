// The components' page: asks for ICA of a span, and waits for it.

import { get, getAll, pause, request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { clock, length } from "../eeg/time.js";
import { showComponents } from "./list.js";
import { address, recording, setAddress, showNotes } from "./page.js";
import { showSpread } from "./spread.js";

const USUAL_S = 300;
const WAITING = { queued: "Waiting for the worker…", running: "Separating the sources…" };
const [form, earlier] = [$("#span"), $("#earlier")];
const url = `${recording.api}decompositions/`;
let wanted = null;

function fill({ start, duration, seizure }) {
  form.start.value = Number(start.toFixed(3));
  form.duration.value = Number(duration.toFixed(3));
  form.seizure.checked = seizure;
}

function showOnly(part) {
  for (const id of ["intro", "busy", "result"]) $(`#${id}`).hidden = id !== part;
}

async function listEarlier() {
  const runs = (await getAll(url)).filter((run) => !run.error && !run.outdated);
  const title = ({ seizure, start, duration, user }) =>
    `${seizure ? "Seizure at " : ""}${clock(start)}, ${length(duration)}, by ${user}`;
  const options = runs.map((run) => el("option", { value: run.id }, title(run)));
  earlier.replaceChildren(el("option", { value: "", disabled: true }, "Earlier runs"), ...options);
  earlier.value = wanted ?? "";
  earlier.hidden = !runs.length;
  return runs;
}

/** A run that answers what the page was opened for is shown at once. */
async function resume({ start, duration, seizure }) {
  const fits = (run) =>
    seizure
      ? run.seizure && run.start === start && run.duration === duration
      : !run.seizure && run.start <= start && start < run.start + run.duration;
  const ids = (await listEarlier()).filter(fits).map((run) => run.id);
  if (ids.length && !wanted) await open(Math.max(...ids));
}

/** Null if another has been asked for meanwhile. */
async function finished(id) {
  for (let first = true; ; first = false) {
    const run = await get(`${url}${id}/`);
    if (wanted !== id) return null;
    if (first) fill(run);
    if (!WAITING[run.status]) return run;
    $("#busy p").textContent = WAITING[run.status];
    showOnly("busy");
    await pause(700);
  }
}

async function open(id, without = []) {
  wanted = id;
  setAddress({ ica: id });
  try {
    const [run] = await Promise.all([finished(id), listEarlier()]);
    if (!run) return;
    if (run.error) throw new Error(run.error);
    if (run.outdated) throw new Error("The recording has been corrected since. Run ICA again.");
    showOnly("result");
    showNotes(run.result.notes);
    showSpread(run);
    showComponents(run, without);
  } catch (error) {
    showOnly("intro");
    throw error;
  }
}

form.onsubmit = (event) => {
  event.preventDefault();
  const [start, duration] = [form.start.valueAsNumber, form.duration.valueAsNumber];
  const span = { start, duration, seizure: form.seizure.checked };
  attempt(document, async () => open((await request("POST", url, span)).id));
};
earlier.onchange = () => attempt(document, () => open(Number(earlier.value)));

function askedSpan() {
  const [start, duration] = ["start", "duration"].map((name) => Number(address.get(name)) || 0);
  if (duration) return { start, duration, seizure: address.get("seizure") === "1" };
  const usual = Math.min(USUAL_S, recording.duration);
  return { start: Math.min(start, recording.duration - usual), duration: usual, seizure: false };
}

fill(askedSpan());
const without = (address.get("without") ?? "").split(",").filter(Boolean).map(Number);
const ica = Number(address.get("ica"));
attempt(document, () => (ica ? open(ica, without) : resume(askedSpan())));
