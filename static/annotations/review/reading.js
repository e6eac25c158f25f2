// Records the pages that the reader pages through. A page that they jump to is not one of them.

import { request } from "../../portal/api.js";
import { save } from "../eeg/saving.js";
import { api, changed, state } from "./state.js";
import { goTo, startAfter } from "./view.js";

/** Pages are saved in runs, so that paging fast costs one request and one redraw of the overview. */
const [PAUSE_MS, MOST_UNSAVED] = [400, 40];
/** The start of the page that paging leads to, until it is on screen. */
let arriving = null;
let unsaved = [];
let timer;

export function savePaged() {
  clearTimeout(timer);
  if (!unsaved.length) return;
  const touched = ([from, to]) => unsaved.some((start) => from <= start && start < to);
  for (const [onset, stop] of state.paged.filter(touched)) {
    const span = { onset, duration: stop - onset };
    save(() => request("POST", `${api}paged/`, span, { keepalive: true }));
  }
  unsaved = [];
  changed("paged");
}

function record({ start, page }) {
  const stop = Math.min(start + page, state.recording.duration_s);
  if (state.paged.some(([from, to]) => from <= start && to >= stop - 1e-6)) return;
  const touching = state.paged.filter(([from, to]) => from <= stop && to >= start).flat();
  const joined = [Math.min(start, ...touching), Math.max(stop, ...touching)];
  state.paged = [...state.paged.filter(([from, to]) => from > stop || to < start), joined];
  clearTimeout(timer);
  timer = setTimeout(savePaged, unsaved.push(start) < MOST_UNSAVED ? PAUSE_MS : 0);
}

export const isDrawn = () =>
  state.page?.view.start === state.view.start && state.page.view.page === state.view.page;

export function turnPage(by, held) {
  // A key held down must not run past pages that were never drawn.
  if (held && !isDrawn()) return;
  if (isDrawn()) record(state.page.view);
  goTo(startAfter(by));
  arriving = state.view.start;
}

export function onPageDrawn() {
  if (state.page.view.start === arriving) record(state.page.view);
  if (isDrawn()) arriving = null;
}

addEventListener("pagehide", savePaged);
document.addEventListener("visibilitychange", savePaged);
