// The night's figures, beside the traces.

import { $, el } from "../../portal/dom.js";
import { STAGES, state } from "./state.js";

const or = (value, text) => (value === null || value === undefined ? "–" : text(value));
const minutes = (value) => or(value, () => `${value.toFixed(1)} min`);
const percent = (value) => or(value, () => `${Math.round(100 * value)}%`);
const tenths = (value) => or(value, () => value.toFixed(1));
const row = (title, ...cells) =>
  el("tr", {}, el("td", {}, title), ...cells.map((cell) => el("td.number", {}, cell)));

function drawSummary({ summary: night, own }) {
  const ofSleep = (stage) =>
    stage === "sleep_W" || !night.sleep_min
      ? ""
      : percent(night.stage_min[stage] / night.sleep_min);
  $("#summary").replaceChildren(
    row("Scored", minutes(night.scored_min), percent((2 * night.scored_min) / own.length)),
    row("Asleep; efficiency", minutes(night.sleep_min), percent(night.efficiency)),
    row("Sleep latency", minutes(night.latency_min), ""),
    row("REM latency", minutes(night.rem_latency_min), ""),
    row("Awake after onset", minutes(night.waso_min), `${night.awakenings}×`),
    ...Object.entries(STAGES).map(([stage, title]) =>
      row(title, minutes(night.stage_min[stage]), ofSleep(stage)),
    ),
  );
}

function drawRate({ breathing, events }) {
  const { labelled_per_hour: labelled, with_undecided_per_hour: all, of } = breathing;
  const undecided = all !== labelled ? `, or ${tenths(all)} with the undecided` : "";
  $("#rate").textContent = events.length
    ? `${tenths(labelled)} events an hour of ${of}${undecided}.`
    : "No event is proposed or labelled.";
}

function drawSpikes({ spikes }) {
  const columns = [spikes.labelled, spikes.proposed];
  $("#spikes").hidden = !columns.some((one) => one && Object.values(one.per_min).some(Boolean));
  const heading = (text) => el("th.number", {}, text);
  $("#spikes table").replaceChildren(
    el("tr", {}, el("th", {}, "Stage"), heading("Signed off"), heading("Proposed")),
    ...Object.entries(STAGES).map(([stage, title]) =>
      row(title, ...columns.map((one) => tenths(one?.per_min[stage]))),
    ),
    row("Spike-wave index", ...columns.map((one) => percent(one?.spike_wave_index))),
  );
}

export function drawFigures() {
  for (const drawPart of [drawSummary, drawRate, drawSpikes]) drawPart(state.night);
}
