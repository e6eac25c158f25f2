// The page of EEG in the viewer: the traces, their names and the scale bar.

import { $, el, place } from "../../portal/dom.js";
import { drawTraces, leastHeight, PX_PER_MM, toneOf } from "./canvas.js";

const viewer = $("#viewer");
let named;

function drawScale({ rows, width, view }) {
  const eeg = rows.find((row) => row.type === "eeg");
  $("#scale").hidden = !eeg;
  if (!eeg) return;
  const amount = [5, 10, 20, 50, 100, 200, 500, 1000, 2000].find(
    (uv) => uv >= 7 * view.sensitivity,
  );
  const seconds = view.page > 2 ? 1 : 0.1;
  const height = (amount * PX_PER_MM) / view.sensitivity;
  place($("#scale"), { width: (width * seconds) / view.page, height });
  const text = `${eeg.unit === "uV" ? `${amount} µV` : "gain unknown"}, ${seconds} s`;
  if ($("#scale span").textContent !== text) $("#scale span").textContent = text;
}

/** They rarely change from one page to the next, and laying them out takes time. */
function drawNames({ rows, view }) {
  const names = rows.map((row) => [
    row.name,
    row.y,
    row.bad ? "quiet" : toneOf(row, view),
    row.bad,
  ]);
  if (JSON.stringify(names) === named) return;
  named = JSON.stringify(names);
  const span = ([name, top, tone, bad]) => {
    const [style, title] = [{ top, color: `var(--${tone})` }, bad ? `${name}: marked bad` : name];
    return el(`span.clipped.${bad ? "bad" : ""}`, { style, title }, name);
  };
  $("#names").replaceChildren(...names.map(span));
}

/** Returns the page, as `drawTraces` does. */
export function paint(signal, view) {
  const height = Math.max(viewer.clientHeight, leastHeight(signal.channels));
  place($("#sheet"), { height });
  const page = drawTraces($("#traces"), signal, view, { width: $("#overlay").clientWidth, height });
  drawNames(page);
  drawScale(page);
  return page;
}

export const placesOf = (channel) => channel.split(/\s*,\s*/).filter(Boolean);

/** The rows that show a channel: itself, or else every derivation with one of its electrodes. */
export function rowsOf(rows, channel) {
  const showing = (wanted) => {
    const same = rows.filter((row) => row.place === wanted || row.name === wanted);
    const electrodes = wanted.split(/[-\s]+/);
    const near = (row) => row.place.split("-").some((name) => electrodes.includes(name));
    return same.length ? same : rows.filter(near);
  };
  return [...new Set(placesOf(channel).flatMap(showing))];
}

/** A tinted patch for each row that shows the channel. */
export function spotsOf({ rows, rowHeight }, channel) {
  const style = (row) => ({ top: row.y - rowHeight / 2, height: rowHeight });
  const spot = (row) => el("i.spot", { dataset: { grip: "spot" }, style: style(row) });
  return rowsOf(rows, channel).map(spot);
}
