// Loads what the server knows, then follows the socket from just before that.

import { getAll } from "../../portal/api.js";
import { follow } from "../../portal/socket.js";
import { receive } from "./labels.js";
import { notify } from "../eeg/notices.js";
import { allSaved } from "../eeg/saving.js";
import { onBadChannels } from "./channels.js";
import { loadSignedOff } from "./signoff.js";
import { adapt } from "./ranking.js";
import { api, changed, isBlindTo, recordingId, state } from "./state.js";

const OFFLINE = "No live connection. New proposals and colleagues’ labels appear when it is back.";
const OFFLINE_AFTER_MS = 2000;
const TRENDS_EVERY_MS = 1500;
let trendTimer;
let offlineTimer;

function onRun(run) {
  const replaced = state.runs.get(run.method);
  if (replaced && replaced.id > run.id) return;
  state.runs.set(run.method, run);
  for (const [id, proposal] of state.proposals) {
    if (proposal.method === run.method && proposal.run < run.id) state.proposals.delete(id);
  }
  changed("runs", "items");
}

function onProposals(proposals) {
  for (const proposal of proposals) state.proposals.set(proposal.id, proposal);
  changed("items");
}

async function loadTrends() {
  trendTimer = null;
  if (isBlindTo("detectors")) return;
  state.trends = await getAll(`${api}trends/`).catch(() => state.trends);
  changed("trends");
}

function onProgress({ status, progress, error }) {
  // After a correction the samples themselves are new.
  if (state.recording.status === "importing" && status !== "importing") location.reload();
  Object.assign(state.recording, { status, progress, error });
  trendTimer ??= setTimeout(loadTrends, status === "analysing" ? TRENDS_EVERY_MS : 0);
  changed("runs");
}

function onMessage(message) {
  if (message.type === "progress") onProgress(message);
  if (message.type === "channels") onBadChannels(message.bad_channels);
  // What this reader may see has changed.
  if (message.type === "assignment") allSaved().then(() => location.reload());
  if (message.type === "run") onRun(message.run);
  if (message.type === "proposals") onProposals([...message.proposals, ...message.weak]);
  if (message.type === "labels") message.labels.forEach(receive);
  if (message.type === "labels" || message.type === "run") adapt();
}

function onConnected(connected) {
  document.body.dataset.live = connected;
  if (connected) {
    offlineTimer = clearTimeout(offlineTimer);
    notify("offline", "");
  } else offlineTimer ??= setTimeout(() => notify("offline", OFFLINE), OFFLINE_AFTER_MS);
}

export async function goLive() {
  const everything = [
    ["include", "rejected"],
    ["include", "weak"],
    ["brief", true],
  ];
  const [proposals, labels, runs, events, paged, methods] = await Promise.all([
    isBlindTo("detectors") ? [] : getAll(`${api}proposals/`, everything),
    getAll(`${api}labels/`, [["include", "rejected"]]),
    isBlindTo("detectors") ? [] : getAll(`${api}runs/`),
    getAll(`${api}events/`),
    getAll(`${api}paged/`),
    getAll("/api/v1/methods/"),
    loadTrends(),
    loadSignedOff(),
  ]);
  state.methods = methods;
  onProposals(proposals);
  labels.forEach(receive);
  runs.forEach(onRun);
  state.fileEvents = events;
  state.paged = paged.map(({ onset, duration }) => [onset, onset + duration]);
  changed("items", "runs", "paged");
  follow(`/ws/recordings/${recordingId}/`, state.recording.cursor, onMessage, onConnected);
}
