// The adjudication screen: one disagreement at a time, with what each reader said.

import { get, getAll, recordingUrl } from "../../portal/api.js";
import { darkMode } from "../../portal/charts.js";
import { $, clamp, el } from "../../portal/dom.js";
import { setUpControls, settings } from "../eeg/controls.js";
import { notify } from "../eeg/notices.js";
import { paint } from "../eeg/sheet.js";
import { markOn, onSteppingKeys, viewAround } from "../eeg/stage.js";
import { clock, setClock } from "../eeg/time.js";
import { windowAt } from "../eeg/windows.js";
import { rule, undo } from "./consensus.js";

const NOTHING = "No disagreement: the readers agree wherever two of them have read or decided.";
const api = recordingUrl($("#review").dataset.recording);
const kinds = new Map(JSON.parse($("#kinds").textContent).map((kind) => [kind.name, kind]));
const terms = JSON.parse($("#terms").textContent);
let [recording, disputes, current] = [null, [], null];
/** The moment in the middle of the page, and the dispute whose EEG is on screen. */
let [middle, shown, latest] = [0, null, 0];

const isPoint = ({ kind, duration }) => kinds.get(kind).point || !duration;
const marking = ({ votes }) => votes.filter(({ says }) => says === "marked");

function voteOf(vote) {
  const { reader, says, label, onset, duration } = vote;
  const span = says === "marked" && !isPoint(current);
  const words = [
    span ? `${clock(onset)} to ${clock(onset + duration)}` : label?.channel,
    ...["subtype", "certainty", "reason"].map((name) => terms[name][label?.[name]]),
    label?.comment && `“${label.comment}”`,
  ];
  const verb = { marked: "marked it", rejected: "rejected it", passed: "read past it" }[says];
  const key = marking(current).indexOf(vote) + 1;
  const take =
    key > 0 && key < 10 && el("button", { dataset: { key } }, "Take this ", el("kbd", {}, key));
  const text = [`${reader} ${verb}`, ...words.filter(Boolean)].join(" · ");
  const tone = says === "marked" ? "accepted" : "rejected";
  return el(`li.row.${tone}`, {}, el("span.clipped", { title: text }, text), take);
}

function describe() {
  const settled = disputes.filter(({ consensus }) => consensus).length;
  $("#tally").textContent = disputes.length ? `${settled} of ${disputes.length} settled` : "";
  const done = disputes.length && settled === disputes.length;
  notify("done", done ? "Every disagreement is settled." : "", "success");
  $("#viewer-state").hidden = Boolean(current);
  $("#viewer-state").textContent = NOTHING;
  $("footer").hidden = !current;
  if (!current) return;
  const { kind, onset, consensus } = current;
  const title = kinds.get(kind).title;
  const number = disputes.indexOf(current) + 1;
  $("#question").textContent = `${number}. ${title} at ${clock(onset, 2)}?`;
  $("#votes").replaceChildren(...current.votes.map(voteOf));
  Object.assign($("#consensus"), {
    hidden: !consensus,
    textContent: `Consensus: ${consensus?.rejected ? "no " : ""}${title.toLowerCase()}`,
    className: `tag ${consensus?.rejected ? "error" : "done"}`,
  });
  Object.assign($("#open"), { hidden: false, href: `/recordings/${recording.id}/?at=${onset}` });
}

function marksOf(page, dispute) {
  if (isPoint(dispute))
    return [markOn(page, { ...dispute, duration: 0 }, dispute.channel || "?", "open")];
  return marking(dispute).map((vote, line) => markOn(page, vote, vote.reader, "colleague", line));
}

async function show() {
  const [ticket, dispute] = [++latest, current];
  describe();
  if (!dispute) return;
  $("#viewer").classList.add("stale");
  try {
    const view = viewAround(middle);
    const signal = await windowAt(recording.id, view);
    if (ticket !== latest) return;
    $("#marks").replaceChildren(...marksOf(paint(signal, view), dispute));
    shown = dispute;
    notify("montage", signal.note, "");
    notify("page", "");
    $("#viewer").classList.remove("stale");
  } catch (error) {
    if (ticket !== latest) return;
    const again = { title: "Try again", run: show };
    notify("page", `This page could not be loaded. ${error.message}`, "error", again);
  }
}

function lookAt(seconds) {
  middle = clamp(seconds, 0, recording.duration_s);
  show();
}

function go(dispute) {
  current = dispute ?? current;
  lookAt(current?.onset ?? 0);
}

/** As one reader `marked` it, or else as all of them together did. */
function decide(rejected, marked = current) {
  if (!marked || shown !== current) return;
  const { onset, duration } = marked;
  // Agreeing with the one reader who marked it keeps what they said of it.
  const label = marked.label ?? (marking(current).length === 1 && marking(current)[0].label);
  const {
    channel = current.channel,
    subtype = "",
    certainty = "",
    comment = "",
  } = (!rejected && label) || {};
  const said = { onset, duration, channel, subtype, certainty, comment };
  rule(recording, current, { ...said, kind: current.kind, rejected }, describe);
  const open = disputes.filter(({ consensus }) => !consensus);
  go(open.find(({ onset }) => onset >= current.onset) ?? open[0]);
}

const take = (key) => [key, () => current && decide(false, marking(current)[key - 1] ?? null)];
const KEYS = {
  a: () => decide(false),
  r: () => decide(true),
  n: () => go(disputes[disputes.indexOf(current) + 1]),
  p: () => go(disputes[disputes.indexOf(current) - 1]),
  u: () => go(undo(recording, describe)),
  arrowleft: () => lookAt(middle - settings().page / 2),
  arrowright: () => lookAt(middle + settings().page / 2),
  home: () => go(current),
  end: () => current && lookAt(current.onset + current.duration),
  ...Object.fromEntries([..."123456789"].map(take)),
};

try {
  [recording, disputes] = await Promise.all([get(api), getAll(`${api}disagreements/`)]);
  for (const dispute of disputes) dispute.stored = dispute.consensus;
  setClock(recording.start);
  setUpControls(show);
  onSteppingKeys(KEYS);
  go(disputes.find(({ consensus }) => !consensus) ?? disputes[0]);
  new ResizeObserver(show).observe($("#viewer"));
  darkMode.addEventListener("change", show);
} catch (error) {
  $("#viewer-state").hidden = true;
  const reload = { title: "Reload", run: () => location.reload() };
  notify("start", `The disagreements could not be loaded. ${error.message}`, "error", reload);
}
