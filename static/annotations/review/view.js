// Where the page is: moving through the recording.

import { clamp } from "../../portal/dom.js";
import { setUpControls, settings } from "../eeg/controls.js";
import { setClock } from "../eeg/time.js";
import { changed, state } from "./state.js";

function applySettings() {
  Object.assign(state.view, settings());
  goTo(state.view.start);
}

export function goTo(start) {
  const last = Math.max(Math.ceil(state.recording.duration_s - state.view.page), 0);
  state.view.start = clamp(start || 0, 0, last);
  changed("view");
}

/** Bring a moment into view, without moving a page that already shows it with room to spare. */
export function reveal(seconds) {
  const { start, page } = state.view;
  const room = page / 10;
  if (seconds < start + room || seconds > start + page - room) centreOn(seconds);
}

export const centreOn = (seconds) => goTo(Math.round(seconds - state.view.page / 2));

/** The start of the page `by` seconds on, past any gap that would leave it empty. */
export function startAfter(by) {
  const { start, page } = state.view;
  const wanted = start + by;
  const gap = state.recording.gaps_s.find(([from, to]) => from <= wanted && wanted + page <= to);
  if (!gap) return wanted;
  return by > 0 ? Math.floor(gap[1]) : Math.ceil(gap[0]) - page;
}

/** The address gives the page's start as `t`, or a moment to point at as `at`. */
export function setUpView() {
  const address = new URLSearchParams(location.search);
  setClock(state.recording.start);
  setUpControls(applySettings);
  state.view.start = Number(address.get("t"));
  applySettings();
  if (address.has("at")) centreOn((state.pointedAt = Number(address.get("at"))));
}

/** Keep the place in the address, so that a reload comes back to it. */
export function rememberPlace() {
  history.replaceState(null, "", `?t=${state.view.start}`);
}
