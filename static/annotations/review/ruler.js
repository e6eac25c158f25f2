// Measures a stretch of one trace: from lowest to highest, its length, and that as a frequency.

import { extent } from "../../portal/charts.js";
import { $, place } from "../../portal/dom.js";
import { yOf } from "../eeg/canvas.js";
import { cursor, sampleOf } from "./cursor.js";
import { changed, state } from "./state.js";

const box = $("#ruler");
/** {from, to, name}. Without `to`, it reaches to the cursor. */
let measured = null;

export function measure(from, to) {
  measured = from && { from: from.time, to: to?.time, name: from.row.name };
  changed("cursor");
}

function readOut(row, low, high, seconds) {
  const unit = { uV: "µV" }[row.unit] ?? row.unit;
  const height = `${(high - low).toFixed(high - low < 10 ? 1 : 0)} ${unit}`;
  const parts = [row.name, height, `${Math.round(1000 * seconds)} ms`];
  return [...parts, ...(seconds ? [`${(1 / seconds).toFixed(1)} Hz`] : [])].join(" · ");
}

export function drawRuler() {
  const row = measured && state.page?.rows.find(({ name }) => name === measured.name);
  const { start, page } = state.page?.view ?? {};
  box.hidden = !row || measured.from < start || measured.from > start + page;
  if (box.hidden) return;
  const [first, last] = [measured.from, measured.to ?? cursor().time]
    .map((time) => sampleOf(row, time))
    .sort((a, b) => a - b);
  const [low, high] = extent(row.values.subarray(first, last + 1));
  const [left, right] = [first, last].map((at) => state.page.x((row.first + at) / row.rate_hz));
  const [top, bottom] = [yOf(row, low), yOf(row, high)].sort((a, b) => a - b);
  place(box, { left, top, width: right - left, height: bottom - top });
  box.classList.toggle("leftwards", left > state.page.width - 260);
  box.classList.toggle("upwards", bottom > state.page.height - 60);
  $("output", box).value = readOut(row, low, high, (last - first) / row.rate_hz);
}
