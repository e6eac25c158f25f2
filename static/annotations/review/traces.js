// Loads and shows the page that the view asks for, and fetches those around it.

import { $ } from "../../portal/dom.js";
import { notify } from "../eeg/notices.js";
import { paint } from "../eeg/sheet.js";
import { clock, length } from "../eeg/time.js";
import { windowAt } from "../eeg/windows.js";
import { changed, flush, recordingId, state } from "./state.js";
import { startAfter } from "./view.js";

const PAGES_AHEAD = 3;
const viewer = $("#viewer");
let latest = 0;

/** One at a time, the nearest first, and no further once the reader has moved on. */
async function prefetch(view, backwards, ticket) {
  const by = backwards ? -view.page : view.page;
  const starts = [startAfter(by, view.start)];
  while (starts.length < PAGES_AHEAD) starts.push(startAfter(by, starts.at(-1)));
  for (const start of [...starts, startAfter(-by, view.start)]) {
    if (ticket === latest) await windowAt(recordingId, { ...view, start }).catch(() => {});
  }
}

export async function drawPage() {
  const view = { ...state.view };
  const ticket = ++latest;
  const total = state.recording.duration_s;
  $("#position").textContent = `${clock(view.start)} · ${length(view.start)} of ${length(total)}`;
  viewer.classList.add("stale");
  let signal;
  try {
    signal = await windowAt(recordingId, view);
  } catch (error) {
    const again = { title: "Try again", run: () => changed("view") };
    const text = `This page could not be loaded. ${error.message}`;
    if (ticket === latest) notify("page", text, "error", again);
  }
  $("#viewer-state").hidden = true;
  if (ticket !== latest || !signal) return;
  notify("montage", signal.note, "");
  notify("page", "");
  viewer.classList.remove("stale");
  const backwards = view.start < state.page?.view.start;
  state.page = paint(signal, view);
  viewer.dataset.start = view.start;
  changed("page");
  flush(); // The marks belong in the same frame as their waves.
  prefetch(view, backwards, ticket);
}
