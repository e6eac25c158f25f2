// What both analyses' pages share.

import { recordingUrl } from "../../portal/api.js";
import { darkMode } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { setClock } from "../eeg/time.js";

const { id, start, duration } = $("#recording").dataset;
setClock(start);

export const recording = { api: recordingUrl(id), duration: Number(duration) };
export const address = new URLSearchParams(location.search);

export const pageUrl = (route, query) => `/recordings/${id}/${route}?${new URLSearchParams(query)}`;

export const setAddress = (query) =>
  history.replaceState(null, "", `?${new URLSearchParams(query)}`);

export const unitOf = (unit) => (unit === "uV" ? "µV" : unit);

export function showNotes(notes) {
  Object.assign($("#notes"), { textContent: notes.join(" "), hidden: !notes.length });
}

/** Charts take their colours and their width when they are drawn. */
export function whenLooksChange(redraw) {
  let timer;
  darkMode.addEventListener("change", redraw);
  addEventListener("resize", () => {
    clearTimeout(timer);
    timer = setTimeout(redraw, 200);
  });
}
