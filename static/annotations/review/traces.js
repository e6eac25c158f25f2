// Loads and shows the page that the view asks for.

import { $ } from "../../portal/dom.js";
import { notify } from "../eeg/notices.js";
import { paint } from "../eeg/sheet.js";
import { clock, length } from "../eeg/time.js";
import { windowAt } from "../eeg/windows.js";
import { changed, recordingId, state } from "./state.js";
import { rememberPlace } from "./view.js";

const viewer = $("#viewer");
let latest = 0;

export async function drawPage() {
  const view = { ...state.view };
  const ticket = ++latest;
  const total = state.recording.duration_s;
  $("#position").value = `${clock(view.start)} · ${length(view.start)} of ${length(total)}`;
  viewer.classList.add("stale");
  try {
    const signal = await windowAt(recordingId, view);
    if (ticket !== latest) return;
    notify("montage", signal.note, "");
    notify("page", "");
    state.page = paint(signal, view);
    changed("page");
  } catch (error) {
    if (ticket !== latest) return;
    const again = { title: "Try again", run: () => changed("view") };
    notify("page", `This page could not be loaded. ${error.message}`, "error", again);
    return;
  } finally {
    $("#viewer-state").hidden = true;
  }
  viewer.classList.remove("stale");
  rememberPlace();
  if (view.start + view.page < total)
    windowAt(recordingId, { ...view, start: view.start + view.page });
}
