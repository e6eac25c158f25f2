// Paints a page of EEG. Pixels count downwards, so negative is up.

import { colour, extent } from "../../portal/charts.js";
import { clockTicks } from "./time.js";

export const PX_PER_MM = 96 / 25.4;
export const AXIS_PX = 22;
const [TOP_PX, NAMES_PX, LEAST_ROW_PX] = [22, 84, 16];
const GROUP_GAP = 0.45;

/** By name, the range of each channel that is not EEG, kept while it fits so that pages compare. */
const ownRanges = new Map();

/** Each row's middle, in rows from the top, and the rows that they take together. */
function centresOf(channels) {
  let position = 0.2;
  const centres = channels.map((channel, index) => {
    const apart = index && channel.group !== channels[index - 1].group ? GROUP_GAP : 0;
    position += 1 + apart;
    return position - 0.5;
  });
  return [centres, position + 0.2];
}

/** The height below which these channels' rows would be too thin to read. */
export const leastHeight = (channels) =>
  Math.ceil(TOP_PX + AXIS_PX + centresOf(channels)[1] * LEAST_ROW_PX);

function median(values) {
  const sorted = values.filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

/** The value at the row's baseline, and pixels per unit. */
function scaleOf(channel, rowHeight, view) {
  // On its own scale, a page without eye movements would look as lively as one with them.
  if (channel.type === "eeg" || (channel.type === "eog" && channel.unit === "uV")) {
    return { level: view.low ? 0 : median(channel.values), gain: PX_PER_MM / view.sensitivity };
  }
  if (channel.type === "spo2" && channel.unit === "%") return { level: 92, gain: -rowHeight / 20 };
  const [low, high] = extent(channel.values);
  const known = ownRanges.get(channel.name);
  // A page of apnea must stay flat, and not be magnified until it looks like breathing.
  const most = channel.type === "airflow" ? 100 : 4;
  const fits = known && known < most * (high - low) && known > (high - low) / 2;
  const range = fits ? known : high - low;
  ownRanges.set(channel.name, range);
  const upwards = ["ecg", "eog", "emg"].includes(channel.type) ? 1 : -1;
  return { level: (low + high) / 2, gain: (upwards * 1.2 * rowHeight) / (range || 1) };
}

function layOut(channels, view, { width, height, names }) {
  const left = names ? NAMES_PX : 0;
  const [centres, rowCount] = centresOf(channels);
  const rowHeight = (height - TOP_PX - AXIS_PX) / rowCount;
  return {
    ...{ view, width, height, left, rowHeight },
    rows: channels.map((channel, index) => ({
      ...channel,
      ...scaleOf(channel, rowHeight, view),
      y: TOP_PX + centres[index] * rowHeight,
      /** The number of its first sample in the recording. */
      first: Math.round(view.start * channel.rate_hz),
    })),
    x: (seconds) => left + ((seconds - view.start) / view.page) * (width - left),
    time: (x) => view.start + ((x - left) / (width - left)) * view.page,
  };
}

export const yOf = (row, value) => row.y + (value - row.level) * row.gain;

/** Visit the lowest and highest of each `size` samples, in their order, so no spike is hidden. */
function visitExtremes(values, size, visit, lift) {
  for (let first = 0; first < values.length; first += size) {
    let [low, high] = [-1, -1];
    for (let at = first; at < Math.min(first + size, values.length); at++) {
      if (Number.isNaN(values[at])) continue;
      if (low < 0 || values[at] < values[low]) low = at;
      if (high < 0 || values[at] > values[high]) high = at;
    }
    if (low < 0) lift();
    else visit(Math.min(low, high));
    if (low !== high) visit(Math.max(low, high));
  }
}

export function toneOf(row, view) {
  if (row.bad) return "faint";
  if (row.type !== "eeg") return "sensor";
  return view.colours === "one" ? "midline" : row.side;
}

function drawRow(context, row, page, density) {
  const origin = page.x(row.first / row.rate_hz);
  const step = (page.width - page.left) / page.view.page / row.rate_hz;
  const perPixel = Math.floor(1 / (step * density));
  let down = false;
  const visit = (at) => {
    const [x, y] = [origin + at * step, yOf(row, row.values[at])];
    if (down) context.lineTo(x, y);
    else context.moveTo(x, y);
    down = true;
  };
  context.beginPath();
  visitExtremes(row.values, perPixel > 2 ? perPixel : 1, visit, () => (down = false));
  context.strokeStyle = colour(toneOf(row, page.view));
  context.stroke();
}

function drawGrid(context, { view, width, height, left, x }) {
  const { tickvals, ticktext } = clockTicks(view.start, view.start + view.page, 1);
  const every = Math.ceil((70 * view.page) / (width - left));
  context.textAlign = "center";
  tickvals.forEach((at, index) => {
    context.fillStyle = colour("grid");
    context.fillRect(Math.round(x(at)), 0, 1, height - AXIS_PX);
    context.fillStyle = colour("quiet");
    if (index % every === 0) context.fillText(ticktext[index], x(at), height - AXIS_PX / 2);
  });
}

function drawNames(context, { rows, view, left }) {
  context.textAlign = "right";
  for (const row of rows) {
    context.fillStyle = colour(row.bad ? "quiet" : toneOf(row, view));
    context.fillText(row.name, left - 8, row.y, left - 10);
  }
}

/**
 * `size` is {width, height} in CSS pixels, with `names` for a column of names on the left.
 * Returns the page: its `rows`, and `x` and `time`, which turn seconds into pixels and back.
 */
export function drawTraces(canvas, signal, view, size) {
  const page = layOut(signal.channels, view, size);
  const density = size.density ?? devicePixelRatio;
  for (const side of ["width", "height"]) {
    const pixels = Math.round(size[side] * density);
    if (canvas[side] !== pixels) canvas[side] = pixels;
    canvas.style[side] = `${size[side]}px`;
  }
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, size.width, size.height);
  // Up to one device pixel, a line is drawn several times faster without a GPU.
  context.lineWidth = density < 1.6 ? 1 / density : 0.75;
  context.lineJoin = "bevel";
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  context.textBaseline = "middle";
  drawGrid(context, page);
  for (const row of page.rows) drawRow(context, row, page, density);
  if (size.names) drawNames(context, page);
  return page;
}
