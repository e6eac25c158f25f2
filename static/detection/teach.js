// The teaching queue: one candidate at a time, from anywhere in a cohort.

import { setUpControls } from "../annotations/eeg/controls.js";
import { notify } from "../annotations/eeg/notices.js";
import { allSaved, newKey, save } from "../annotations/eeg/saving.js";
import { paint } from "../annotations/eeg/sheet.js";
import { markOn, onSteppingKeys, viewAround } from "../annotations/eeg/stage.js";
import { setClock } from "../annotations/eeg/time.js";
import { windowAt } from "../annotations/eeg/windows.js";
import { get, recordingUrl, request } from "../portal/api.js";
import { darkMode } from "../portal/charts.js";
import { $, count } from "../portal/dom.js";

const url = `/api/v1/cohorts/${$("#review").dataset.cohort}/teach/`;
/** Each {candidate, label}, where one that was passed over has no label. */
const answers = [];
let queue = [];
let shown = null;
/** The candidate that last failed to load. It can be passed over, but not decided. */
let unseen;
let latest = 0;

async function refill() {
  await allSaved(); // The next questions depend on the answers so far.
  const passed = answers.filter(({ label }) => !label).slice(-200);
  const skip = new URLSearchParams(passed.map(({ candidate }) => ["skip", candidate.id]));
  const { candidates, why_empty: whyEmpty } = await get(`${url}?${skip}`);
  $("#viewer-state").textContent = whyEmpty;
  return candidates;
}

const viewOf = ({ onset }) => viewAround(onset);

function describe(candidate) {
  const decided = answers.filter(({ label }) => label).length;
  $("#tally").textContent = count(decided, "answer");
  $("#open").hidden = $("#sheet").hidden = !candidate;
  $("#viewer-state").hidden = Boolean(candidate);
  $("#simulated").hidden = !candidate?.simulated;
  $("#question").textContent = candidate
    ? `${candidate.patient}: is this a ${candidate.kind} at ${candidate.channel}?`
    : "";
  notify("warnings", candidate?.warnings.join(" ") ?? "");
  if (candidate) $("#open").href = `/recordings/${candidate.recording}/?at=${candidate.onset}`;
  $("#scale").hidden = !candidate;
}

function drawCandidate(candidate, signal, view) {
  setClock(candidate.start);
  const page = paint(signal, view);
  $("#marks").replaceChildren(
    markOn(page, { ...candidate, duration: 0 }, candidate.channel, "open"),
  );
  notify("montage", signal.note, "");
}

async function show() {
  const ticket = ++latest;
  shown = null;
  $("#viewer").classList.add("stale");
  let candidates = [];
  try {
    candidates = queue.length ? queue : await refill();
    const [candidate, following] = candidates;
    const view = candidate && viewOf(candidate);
    const signal = candidate && (await windowAt(candidate.recording, view));
    if (ticket !== latest) return;
    queue = candidates;
    describe(candidate);
    if (candidate) drawCandidate(candidate, signal, view);
    if (following) windowAt(following.recording, viewOf(following));
    shown = candidate;
    notify("page", "");
    $("#viewer").classList.remove("stale");
  } catch (error) {
    if (ticket !== latest) return;
    [queue, unseen] = [candidates, candidates[0]];
    const text = `The next candidate could not be loaded. ${error.message}`;
    const again = { title: "Try again", run: show };
    notify("page", unseen ? `${text} N passes over it.` : text, "error", again);
  }
}

/** `rejected` is undefined for a candidate that is passed over. */
function answer(rejected) {
  if (!shown && !(unseen && unseen === queue[0] && rejected === undefined)) return;
  const candidate = queue.shift();
  const { id: proposal, onset, duration, kind, channel, recording } = candidate;
  const label = rejected !== undefined && {
    key: newKey(),
    proposal,
    onset,
    duration,
    kind,
    channel,
    rejected,
  };
  answers.push({ candidate, label });
  const post = () =>
    request("POST", `${recordingUrl(recording)}labels/`, {
      ...label,
      duration_s: candidate.duration_s,
    });
  if (label) save(async () => Object.assign(label, await post()));
  show();
}

function undo() {
  if (!answers.length) return;
  const { candidate, label } = answers.pop();
  const address = () => `${recordingUrl(candidate.recording)}labels/${label.id}/`;
  if (label) save(() => request("DELETE", `${address()}?revision=${label.revision}`));
  queue.unshift(candidate);
  show();
}

setUpControls(show);
onSteppingKeys({ a: () => answer(false), r: () => answer(true), n: () => answer(), u: undo });
darkMode.addEventListener("change", show);
new ResizeObserver(show).observe($("#viewer"));
