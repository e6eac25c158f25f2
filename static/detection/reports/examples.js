// An example page, drawn from the samples that the report holds.

import { AXIS_PX, drawTraces, leastHeight, PX_PER_MM } from "../../annotations/eeg/canvas.js";
import { colour } from "../../portal/charts.js";
import { clamp } from "../../portal/dom.js";

/** Dots to a CSS pixel, which gives 288 an inch on paper. */
const DENSITY = 3;
/** At most this high, two pages of a routine EEG share a sheet. */
const USUAL_HEIGHT_PX = 385;
const SCALE_PX = 16;

function withValues({ samples, ...channel }) {
  const bytes = Uint8Array.from(atob(samples), (character) => character.charCodeAt(0));
  return { ...channel, values: new Float32Array(bytes.buffer) };
}

function drawMarks(context, page, marks) {
  context.fillStyle = colour("open");
  for (const { onset, duration, point } of marks) {
    const [left, right] = [onset, onset + duration].map((at) =>
      clamp(page.x(at), page.left, page.width),
    );
    if (point || !duration) {
      context.fill(new Path2D(`M ${left - 4},2 h 8 l -4,8 z`));
    } else {
      context.fillRect(left, 0, Math.max(right - left, 1), 3);
    }
  }
}

/** It stays true when a printer shrinks the page, which the stated µV/mm does not. */
function drawScale(context, { view, width, height }) {
  const amounts = [5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 1e4, 5e4];
  const pixels = (uv) => (uv * PX_PER_MM) / view.sensitivity;
  const uv = amounts.find((one) => pixels(one) >= SCALE_PX);
  const [x, y] = [width - 3, height - AXIS_PX - 2];
  context.fillStyle = colour("surface");
  context.fillRect(x - 46, y - 13, 46, 13);
  context.fillStyle = colour("ink");
  context.fillRect(x, y - pixels(uv), 1.5, pixels(uv));
  context.textAlign = "right";
  context.fillText(`${uv} µV`, x - 3, y - 6);
}

export function drawExample(canvas, example) {
  const channels = example.channels.map(withValues);
  const least = leastHeight(channels);
  const height = Math.max(least, Math.min(2 * least, USUAL_HEIGHT_PX));
  const size = { width: canvas.parentElement.clientWidth, height, names: true, density: DENSITY };
  const page = drawTraces(canvas, { channels }, example.view, size);
  const context = canvas.getContext("2d");
  drawMarks(context, page, example.marks);
  if (example.calibrated) drawScale(context, page);
  // PDF viewers scale a transparent image badly: some of the grid's lines turn dark.
  context.globalCompositeOperation = "destination-over";
  context.fillStyle = colour("surface");
  context.fillRect(0, 0, page.width, page.height);
}
