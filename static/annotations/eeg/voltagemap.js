// A voltage map: the head from above with the nose up. Blue is negative, and red positive.

import { colour, draw, plain } from "../../portal/charts.js";

const CELLS = 33;
const RIM = 1.05;
const steps = Array.from({ length: CELLS }, (_, index) => RIM * ((2 * index) / (CELLS - 1) - 1));

function voltageAt(x, y, electrodes) {
  if (Math.hypot(x, y) > RIM) return null;
  let [sum, weights] = [0, 0];
  for (const electrode of electrodes) {
    const weight = ((x - electrode.x) ** 2 + (y - electrode.y) ** 2 + 0.02) ** -2;
    sum += weight * electrode.uv;
    weights += weight;
  }
  return sum / weights;
}

/** `electrodes` are {electrode, x, y, uv}. Maps that are compared share a `scale` in µV. */
export function drawVoltageMap(element, electrodes, size, scale = 0) {
  const reach = scale || Math.max(...electrodes.map(({ uv }) => Math.abs(uv))) || 1;
  const line = { width: 1.2, color: colour("quiet") };
  const tones = ["left", "surface", "right"];
  const data = [
    {
      type: "heatmap",
      ...{ x: steps, y: steps, z: steps.map((y) => steps.map((x) => voltageAt(x, y, electrodes))) },
      ...{ zmin: -reach, zmax: reach, zsmooth: "best", showscale: false, hoverinfo: "skip" },
      colorscale: tones.map((tone, index) => [index / 2, colour(tone)]),
    },
    {
      x: electrodes.map(({ x }) => x),
      y: electrodes.map(({ y }) => y),
      text: electrodes.map(({ electrode, uv }) => `${plain(electrode)}: ${uv.toFixed(0)} µV`),
      ...{ mode: "markers", marker: { size: 3, color: colour("ink") }, hoverinfo: "text" },
    },
  ];
  const hidden = { visible: false, fixedrange: true, range: [-1.2, 1.2] };
  const shapes = [
    { type: "circle", x0: -RIM, y0: -RIM, x1: RIM, y1: RIM, line },
    { type: "path", path: "M -0.14,1.04 L 0,1.19 L 0.14,1.04", line },
  ];
  const margin = { l: 0, r: 0, t: 0, b: 0 };
  draw(element, data, {
    width: size,
    height: size,
    margin,
    shapes,
    xaxis: hidden,
    yaxis: { ...hidden },
  });
}
