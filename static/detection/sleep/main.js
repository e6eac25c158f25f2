// The sleep screen: one epoch at a time, scored with one key.

import { setUpControls, settings } from "../../annotations/eeg/controls.js";
import { notify } from "../../annotations/eeg/notices.js";
import { allSaved } from "../../annotations/eeg/saving.js";
import { paint } from "../../annotations/eeg/sheet.js";
import { onSteppingKeys } from "../../annotations/eeg/stage.js";
import { clock, setClock } from "../../annotations/eeg/time.js";
import { windowAt } from "../../annotations/eeg/windows.js";
import { get, request } from "../../portal/api.js";
import { darkMode, extent } from "../../portal/charts.js";
import { $, count, onSubmit } from "../../portal/dom.js";
import { follow } from "../../portal/socket.js";
import { decide, drawEvents, drawMarks, nextEvent, setUpBreathing } from "./breathing.js";
import { drawFigures } from "./figures.js";
import { drawHypnogram, drawViewport } from "./hypnogram.js";
import { loadRuns } from "./runs.js";
import { drawStage, nextUnscored, score, undo } from "./scoring.js";
import { api, EPOCH_S, goTo, listeners, state } from "./state.js";

/** The charts and figures wait for a pause in the scoring. */
const REFRESH_AFTER_MS = 600;
const viewer = $("#viewer");
let [latest, outdating, timer] = [0, 0];

const windowOf = (epoch) => {
  const view = { ...settings(), start: epoch * EPOCH_S, page: EPOCH_S, low: 0.3, high: 35 };
  return [view, windowAt(state.recording.id, view)];
};

function showOxygen(channel) {
  const range = channel && [...new Set(extent(channel.values).map(Math.round))].join("–");
  $("#oxygen").textContent = channel ? `SpO2 ${range} ${channel.unit}` : "";
}

async function show() {
  const [ticket, [view, coming]] = [++latest, windowOf(state.epoch)];
  const total = state.night.own.length;
  $("#position").textContent = `Epoch ${state.epoch + 1} of ${total} · ${clock(view.start)}`;
  $("#open").search = `?t=${view.start}`;
  for (const drawPart of [drawStage, drawViewport, drawEvents]) drawPart();
  viewer.classList.add("stale");
  try {
    const signal = await coming;
    if (ticket !== latest) return;
    state.page = paint(signal, view);
    drawMarks();
    showOxygen(signal.channels.find(({ type }) => type === "spo2"));
    // With one channel there is no montage to form, and nothing to say about that.
    const several = signal.channels.filter(({ type }) => type === "eeg").length > 1;
    notify("montage", several ? signal.note : "", "");
    notify("page", "");
    $("#viewer-state").hidden = true;
    viewer.classList.remove("stale");
    viewer.dataset.start = view.start;
    for (const by of [1, 2]) if (state.epoch + by < total) windowOf(state.epoch + by);
  } catch (error) {
    const again = { title: "Try again", run: show };
    notify("page", `This page could not be loaded. ${error.message}`, "error", again);
  }
}

function drawNight() {
  for (const drawPart of [drawStage, drawEvents, drawMarks, drawFigures, drawHypnogram]) drawPart();
}

/** An answer that was asked for before a change, or before another answer, would take it back. */
async function refresh() {
  await allSaved();
  const ticket = ++outdating;
  try {
    const [night] = await Promise.all([get(`${api}sleep/`), loadRuns()]);
    notify("refresh", "");
    if (ticket !== outdating) return;
    state.night = night;
    drawNight();
  } catch (error) {
    const again = { title: "Try again", run: refresh };
    notify("refresh", `The hypnogram may be out of date. ${error.message}`, "error", again);
  }
}

function refreshSoon() {
  clearTimeout(timer);
  timer = setTimeout(refresh, REFRESH_AFTER_MS);
}

function onChanged() {
  outdating += 1;
  drawEvents();
  drawMarks();
  refreshSoon();
}

const stageKey = ([key, stage]) => [key, () => score(`sleep_${stage}`)];
const KEYS = {
  ...Object.fromEntries(
    Object.entries({ w: "W", 0: "W", 1: "N1", 2: "N2", 3: "N3", r: "R", 5: "R" }).map(stageKey),
  ),
  delete: () => score(null),
  backspace: () => score(null),
  arrowleft: () => goTo(state.epoch - 1),
  arrowright: () => goTo(state.epoch + 1),
  home: () => goTo(0),
  end: () => goTo(Infinity),
  u: undo,
  g: nextUnscored,
  a: () => decide(false),
  x: () => decide(true),
  n: nextEvent,
};

function setUpImport() {
  const [dialog, form] = [$("#importing"), $("#importing form")];
  $("#import").addEventListener("click", () => dialog.showModal());
  $("#cancel").addEventListener("click", () => dialog.close());
  onSubmit(form, async () => {
    await allSaved();
    const { changed, warnings } = await request("POST", `${api}hypnogram/`, new FormData(form));
    state.undoing.length = 0;
    const dismiss = { title: "Dismiss", run: () => notify("imported", "") };
    const text = [`The import changed ${count(changed, "epoch")}.`, ...warnings].join(" ");
    notify("imported", text, warnings.length ? "warning" : "", dismiss);
    dialog.close();
    await refresh();
  });
}

function onMessage({ type }) {
  if (type === "assignment") allSaved().then(() => location.reload());
  else if (type === "labels" || type === "run") refreshSoon();
}

try {
  state.recording = await get(api);
  [state.night] = await Promise.all([get(`${api}sleep/`), loadRuns()]);
  if (!state.night.own.length) throw new Error("It is shorter than half an epoch.");
  const address = new URLSearchParams(location.search);
  if (!address.has("montage")) address.set("montage", "ear");
  Object.assign(listeners, { moved: show, changed: onChanged });
  setClock(state.recording.start);
  setUpControls(show, address);
  onSteppingKeys(KEYS);
  setUpBreathing();
  setUpImport();
  state.recording.warnings.forEach((warning, index) => notify(`warning-${index}`, warning));
  goTo(address.has("t") ? address.get("t") / EPOCH_S : state.night.own.indexOf(null));
  const redraw = () => [show(), drawNight()];
  new ResizeObserver(redraw).observe(viewer);
  darkMode.addEventListener("change", redraw);
  const onConnected = (connected) => (document.body.dataset.live = connected);
  follow(`/ws/recordings/${state.recording.id}/`, state.recording.cursor, onMessage, onConnected);
} catch (error) {
  $("#viewer-state").hidden = true;
  const reload = { title: "Reload", run: () => location.reload() };
  notify("start", `The recording could not be loaded. ${error.message}`, "error", reload);
}
