// A group's voltage map, and when its members occur.

import { clock, wholeTicks } from "../../annotations/eeg/time.js";
import { drawVoltageMap } from "../../annotations/eeg/voltagemap.js";
import { axis, colour, draw } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { state } from "./state.js";
import { averageOf, sampleOf, stripView, wavesOf } from "./waves.js";

const MAP_PX = 150;
const BINS = 100;
const [chart, caption] = [$("#map div"), $("#map figcaption")];

async function fieldOf(group) {
  const view = { ...stripView(), montage: "average", traces: [], page: 0.01 };
  const { channels } = averageOf(await wavesOf(sampleOf(group), view, 0));
  return channels
    .filter(
      ({ map, bad, inputs, values }) => map && !bad && inputs[1] === "Avg" && !isNaN(values[0]),
    )
    .map(({ place, map: [x, y], values }) => ({ electrode: place, x, y, uv: values[0] }));
}

function describe(field) {
  if (field.length < 3) return "No map: it needs three or more electrodes with a common reference.";
  const sorted = field.toSorted((a, b) => a.uv - b.uv);
  const say = ({ electrode, uv }) => `${electrode} ${uv > 0 ? "+" : "−"}${Math.abs(uv).toFixed(0)}`;
  const calibrated = state.recording.channels.some(({ unit }) => unit === "uV");
  return `At the peak: ${say(sorted[0])}, ${say(sorted.at(-1))}${calibrated ? " µV" : ""}`;
}

export async function drawMap(group) {
  chart.classList.add("stale");
  const field = await fieldOf(group).catch((error) => error);
  if (group !== state.group) return;
  caption.textContent = field instanceof Error ? `No map. ${field.message}` : describe(field);
  chart.hidden = !(field.length >= 3);
  if (!chart.hidden) drawVoltageMap(chart, field, MAP_PX);
  chart.classList.remove("stale");
}

export function drawTimes({ members }) {
  const end = state.recording.duration_s;
  const counts = Map.groupBy(members, ({ onset }) => Math.floor((BINS * onset) / end));
  const x = [...counts.keys()].map((bin) => ((bin + 0.5) * end) / BINS);
  const y = [...counts.values()].map(({ length }) => length);
  const bars = {
    ...{ type: "bar", x, y, width: (0.8 * end) / BINS, marker: { color: colour("brand") } },
    ...{ hovertext: x.map((at, index) => `${y[index]} near ${clock(at)}`), hoverinfo: "text" },
  };
  draw($("#times"), [bars], {
    ...{ width: $("#times").clientWidth, height: 50, margin: { l: 20, r: 20, t: 4, b: 18 } },
    xaxis: axis({ range: [0, end], ...wholeTicks(end), showline: true, linecolor: colour("line") }),
    yaxis: axis({ visible: false }),
  });
}
