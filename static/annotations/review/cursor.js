// A moment on a row, set by the mouse or by keys. Labels, the ruler and the voltage map start here.

import { $, clamp, place } from "../../portal/dom.js";
import { rowsOf } from "../eeg/sheet.js";
import { selectedItem } from "./items.js";
import { changed, state } from "./state.js";

const line = $("#cursor");
let pageStart;
let followed;

/** The cursor as {time, row}, with the row itself. It starts in the middle of the first row. */
export function cursor() {
  const { rows, view } = state.page;
  const { time = view.start + view.page / 2, row = 0 } = state.cursor;
  const last = Math.min(view.start + view.page, state.recording.duration_s);
  return { time: clamp(time, view.start, last), row: rows[clamp(row, 0, rows.length - 1)] };
}

export function setCursor({ time, row }, byKey = false) {
  state.cursor = { time, row: state.page.rows.indexOf(row), byKey };
  changed("cursor");
}

/** By a fraction of the page, and by rows. */
export function moveCursor(across, down = 0) {
  if (!state.page) return;
  const [{ time, row }, { rows, view }] = [cursor(), state.page];
  const next = rows[clamp(rows.indexOf(row) + down, 0, rows.length - 1)];
  setCursor({ time: time + across * view.page, row: next }, true);
}

/** Onto a newly selected event once its page is there. On other pages it keeps its screen place. */
export function followPage() {
  if (!state.page) return;
  const [{ rows, view }, item] = [state.page, selectedItem()];
  const onPage = (time) => time >= view.start && time <= view.start + view.page;
  if (item && item.id !== followed && onPage(item.onset)) {
    const [row = cursor().row] = rowsOf(rows, item.channel ?? "");
    setCursor({ time: item.onset, row }, state.cursor.byKey);
    followed = item.id;
  } else if (state.cursor.time !== undefined && !onPage(state.cursor.time)) {
    state.cursor.time += view.start - pageStart;
  }
  pageStart = view.start;
}

export function drawCursor() {
  line.hidden = !state.page || !(state.cursor.byKey || state.tools.map);
  if (line.hidden) return;
  const { time, row } = cursor();
  place(line, { left: state.page.x(time) });
  place($("i", line), { top: row.y - state.page.rowHeight / 2, height: state.page.rowHeight });
}

/** A row's value at the sample nearest to `time`. */
export const sampleOf = (row, time) =>
  clamp(Math.round(time * row.rate_hz) - row.first, 0, row.values.length - 1);
