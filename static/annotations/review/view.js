// Where the page is and how it is drawn: the toolbar, and moving through the recording.

import { $ } from "../../portal/dom.js";
import { changed, clamp, state, user } from "./state.js";

const form = $("#controls");
const MEMORY = `view:${user}`;
/** Filters and gain start at their defaults each time: a forgotten filter can hide a spike. */
const REMEMBERED = ["montage", "page", "notch"];

function readControls() {
  for (const [name, value] of new FormData(form)) {
    state.view[name] = name === "montage" ? value : Number(value);
  }
  localStorage.setItem(MEMORY, JSON.stringify(state.view, REMEMBERED));
  goTo(state.view.start);
}

/** Step a toolbar menu to its next or previous choice. */
export function stepControl(name, by, { wrap = false } = {}) {
  const menu = form.elements[name];
  const index = menu.selectedIndex + by;
  menu.selectedIndex = wrap ? index % menu.length : clamp(index, 0, menu.length - 1);
  readControls();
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

export function setUpView() {
  const remembered = JSON.parse(localStorage.getItem(MEMORY) ?? "{}");
  for (const [name, value] of Object.entries(remembered)) {
    const offered = [...form.elements[name].options].some((one) => one.value === String(value));
    if (offered) form.elements[name].value = value;
  }
  state.view.start = Number(new URLSearchParams(location.search).get("t"));
  readControls();
  form.addEventListener("change", readControls);
}

/** Keep the place in the address, so that a reload comes back to it. */
export function rememberPlace() {
  history.replaceState(null, "", `?t=${state.view.start}`);
}
