// Where the page is: moving through the recording.

import { clamp } from "../../portal/dom.js";
import { asQuery, fromQuery, setUpControls, settings } from "../eeg/controls.js";
import { notify } from "../eeg/notices.js";
import { setClock } from "../eeg/time.js";
import { changed, state } from "./state.js";

/** Browsers refuse an address that changes many times a second. */
const ADDRESS_AFTER_MS = 200;
let addressTimer;

function applySettings() {
  Object.assign(state.view, settings());
  goTo(state.view.start);
}

export const lastStart = () => Math.max(Math.ceil(state.recording.duration_s - state.view.page), 0);

export function goTo(start) {
  state.view.start = clamp(start || 0, 0, lastStart());
  changed("view");
  addressTimer ??= setTimeout(writeAddress, ADDRESS_AFTER_MS);
}

/** Bring a moment into view, without moving a page that already shows it with room to spare. */
export function reveal(seconds) {
  const { start, page } = state.view;
  const room = page / 10;
  if (seconds < start + room || seconds > start + page - room) centreOn(seconds);
}

/** On a whole second, where the page is long enough for that. */
export function centreOn(seconds) {
  const steps = state.view.page > 2 ? 1 : 10;
  goTo(Math.round(steps * (seconds - state.view.page / 2)) / steps);
}

/** The start of the page `by` seconds on, past any gap that would leave it empty. */
export function startAfter(by, start = state.view.start) {
  const { page } = state.view;
  const wanted = Number((start + by).toFixed(3));
  const gap = state.recording.gaps_s.find(([from, to]) => from <= wanted && wanted + page <= to);
  if (!gap) return clamp(wanted, 0, lastStart());
  return clamp(by > 0 ? Math.floor(gap[1]) : Math.ceil(gap[0]) - page, 0, lastStart());
}

function showCleaned(cleaned) {
  state.view.cleaned = cleaned;
  const original = { title: "Show the original", run: () => showCleaned(null) };
  const text = "This is not the original EEG: independent components are left out of it.";
  notify("cleaned", cleaned ? text : "", "warning", original);
  goTo(state.view.start);
}

/** The address gives the page's start as `t`, or a moment to point at as `at`. */
export function setUpView() {
  const address = fromQuery(location.search);
  setClock(state.recording.start);
  setUpControls(applySettings, address);
  state.view.start = Number(address.get("t"));
  applySettings();
  const [ica, without] = [Number(address.get("ica")), address.get("without")];
  if (ica && without) showCleaned({ ica, without });
  if (address.has("at")) centreOn((state.pointedAt = Number(address.get("at")) || 0));
}

/** A reload comes back to the same view, and so does a colleague who is sent the address. */
export function writeAddress() {
  addressTimer = clearTimeout(addressTimer);
  const { start, cleaned } = state.view;
  const query = [["t", start], ...asQuery(), ...Object.entries(cleaned ?? {})];
  history.replaceState(null, "", `?${new URLSearchParams(query)}`);
}
