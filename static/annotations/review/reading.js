// Records the pages that the reader pages through. A page that they jump to is not one of them.

import { request } from "../../portal/api.js";
import { save } from "../eeg/saving.js";
import { api, changed, state } from "./state.js";
import { goTo, startAfter } from "./view.js";

/** The start of the page that paging leads to, until it is on screen. */
let arriving = null;

function record({ start, page }) {
  const stop = Math.min(start + page, state.recording.duration_s);
  if (state.paged.some(([from, to]) => from <= start && to >= stop - 1e-6)) return;
  const touching = state.paged.filter(([from, to]) => from <= stop && to >= start).flat();
  const joined = [Math.min(start, ...touching), Math.max(stop, ...touching)];
  state.paged = [...state.paged.filter(([from, to]) => from > stop || to < start), joined];
  changed("paged");
  save(() => request("POST", `${api}paged/`, { onset: start, duration: page }));
}

export function turnPage(by, held) {
  // A key held down must not run past pages that were never drawn.
  const drawn = state.page?.view.start === state.view.start;
  if (held && !drawn) return;
  if (drawn) record(state.page.view);
  goTo(startAfter(by));
  arriving = state.view.start;
}

export function onPageDrawn() {
  if (state.page.view.start === arriving) record(state.page.view);
  if (state.page.view.start === state.view.start) arriving = null;
}
