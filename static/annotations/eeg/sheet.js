// Draws the page of EEG. The y axis is in pixels and runs downwards, so negative is up.

import { axis, colour, draw, extent } from "../../portal/charts.js";
import { $, el, place } from "../../portal/dom.js";
import { clockTicks } from "./time.js";

const PX_PER_MM = 96 / 25.4;
const [TOP_PX, AXIS_PX, LEAST_ROW_PX] = [22, 22, 16];
const GROUP_GAP = 0.45;
const viewer = $("#viewer");

/** By name, the range of each channel that is not EEG, kept while it fits so that pages compare. */
const ownRanges = new Map();

function layOut(channels) {
  let position = 0.2;
  const centres = channels.map((channel, index) => {
    const apart = index && channel.group !== channels[index - 1].group ? GROUP_GAP : 0;
    position += 1 + apart;
    return position - 0.5;
  });
  const free = viewer.clientHeight - TOP_PX - AXIS_PX;
  const rowHeight = Math.max(free / (position + 0.2), LEAST_ROW_PX);
  return {
    rowHeight,
    height: Math.max(viewer.clientHeight, Math.floor(TOP_PX + AXIS_PX + position * rowHeight)),
    rows: channels.map((channel, index) => ({
      ...channel,
      y: TOP_PX + centres[index] * rowHeight,
    })),
  };
}

function median(values) {
  const sorted = values.filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

/** The value at the row's baseline, and pixels per unit. */
function scaleOf(row, rowHeight, view) {
  if (row.type === "eeg") {
    return [view.low ? 0 : median(row.values), PX_PER_MM / view.sensitivity];
  }
  const [low, high] = extent(row.values);
  const known = ownRanges.get(row.name);
  const range = known && known < 4 * (high - low) && known > (high - low) / 2 ? known : high - low;
  ownRanges.set(row.name, range);
  const upwards = ["ecg", "eog", "emg"].includes(row.type) ? 1 : -1;
  return [(low + high) / 2, (upwards * 1.2 * rowHeight) / (range || 1)];
}

/** The lowest and highest of each `size` samples, in their order: thinning must not hide a spike. */
function thinned(values, size) {
  const kept = new Float32Array(2 * Math.ceil(values.length / size));
  for (let first = 0, at = 0; first < values.length; first += size, at += 2) {
    const part = values.subarray(first, first + size);
    const pair = part.some(Number.isFinite) ? extent(part) : [NaN, NaN];
    kept.set(part.indexOf(pair[0]) <= part.indexOf(pair[1]) ? pair : pair.reverse(), at);
  }
  return kept;
}

const toneOf = (row) => (row.type === "eeg" ? row.side : "sensor");

function lineOf(row, { rowHeight, width, view }) {
  const [level, gain] = scaleOf(row, rowHeight, view);
  const perPixel = Math.floor((view.page * row.rate_hz) / width);
  const values = perPixel > 3 ? thinned(row.values, perPixel) : row.values;
  return {
    y: values.map((value) => row.y + (value - level) * gain),
    x0: Math.round(view.start * row.rate_hz) / row.rate_hz,
    dx: (perPixel > 3 ? perPixel / 2 : 1) / row.rate_hz,
    mode: "lines",
    line: { width: 0.9, color: colour(toneOf(row)), simplify: false },
  };
}

function drawScale({ rows, width, view }) {
  const eeg = rows.find((row) => row.type === "eeg");
  $("#scale").hidden = !eeg;
  if (!eeg) return;
  const amount = [5, 10, 20, 50, 100, 200, 500, 1000, 2000].find(
    (uv) => uv >= 7 * view.sensitivity,
  );
  place($("#scale"), { width: width / view.page, height: (amount * PX_PER_MM) / view.sensitivity });
  $("#scale span").textContent = `${eeg.unit === "uV" ? `${amount} µV` : "gain unknown"}, 1 s`;
}

/** Returns the page: its rows, and `x` and `time`, which turn seconds into pixels and back. */
export function paint(signal, view) {
  const page = { view, ...layOut(signal.channels) };
  place($("#sheet"), { height: page.height });
  page.width = $("#overlay").clientWidth;
  page.x = (seconds) => ((seconds - view.start) / view.page) * page.width;
  page.time = (x) => view.start + (x / page.width) * view.page;
  const stop = view.start + view.page;
  const ticks = clockTicks(view.start, stop, 1);
  const every = Math.ceil((70 * view.page) / page.width);
  ticks.ticktext = ticks.ticktext.map((text, index) => (index % every ? "" : text));
  const layout = {
    width: page.width,
    height: page.height,
    margin: { l: 0, r: 0, t: 0, b: AXIS_PX },
    xaxis: axis({ range: [view.start, stop], tickangle: 0, ...ticks }),
    yaxis: axis({ range: [page.height - AXIS_PX, 0], visible: false }),
  };
  const lines = page.rows.map((row) => lineOf(row, page));
  draw($("#traces"), lines, layout, { staticPlot: true });
  const name = (row) => {
    const style = { top: row.y, color: `var(--${toneOf(row)})` };
    return el("span.clipped", { style, title: row.name }, row.name);
  };
  $("#names").replaceChildren(...page.rows.map(name));
  drawScale(page);
  return page;
}

/** The rows that show a channel: itself, or else every derivation with one of its electrodes. */
function rowsOf(rows, channel) {
  const same = rows.filter((row) => row.name === channel);
  if (same.length || !channel) return same;
  const electrodes = channel.split(/[-,\s]+/).filter((name) => name !== "Avg");
  return rows.filter((row) => row.name.split("-").some((name) => electrodes.includes(name)));
}

/** A tinted patch for each row that shows the channel. */
export function spotsOf({ rows, rowHeight }, channel) {
  const style = (row) => ({ top: row.y - rowHeight / 2, height: rowHeight });
  const spot = (row) => el("i.spot", { dataset: { grip: "spot" }, style: style(row) });
  return rowsOf(rows, channel).map(spot);
}
