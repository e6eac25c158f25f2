// The voltage map at the cursor, against the average of the good electrodes.

import { $ } from "../../portal/dom.js";
import { clock } from "../eeg/time.js";
import { drawVoltageMap } from "../eeg/voltagemap.js";
import { windowAt } from "../eeg/windows.js";
import { cursor, sampleOf } from "./cursor.js";
import { recordingId, state } from "./state.js";

const SIZE_PX = 150;
const panel = $("#scalp");
const [chart, caption] = [$("div", panel), $("p", panel)];
let latest = 0;

function fieldAt({ channels }, view, time) {
  const valueOf = (channel) =>
    channel.values[sampleOf({ ...channel, first: Math.round(view.start * channel.rate_hz) }, time)];
  return channels
    .filter(({ map, bad, inputs }) => map && !bad && inputs[1] === "Avg")
    .map((one) => ({ electrode: one.place, x: one.map[0], y: one.map[1], uv: valueOf(one) }));
}

function describe(placed, known, time) {
  if (placed.length < 3)
    return "No map: it needs three or more electrodes with a common reference.";
  if (known.length < 3) return "No map: nothing was recorded here.";
  const byVoltage = known.toSorted((a, b) => a.uv - b.uv);
  const say = ({ electrode, uv }) => `${electrode} ${uv > 0 ? "+" : "−"}${Math.abs(uv).toFixed(0)}`;
  return `${clock(time, 3)}\n${say(byVoltage[0])}, ${say(byVoltage.at(-1))} µV`;
}

export async function drawScalp() {
  const ticket = ++latest;
  panel.hidden = !state.tools.map || !state.page;
  if (panel.hidden) return;
  const [{ view, width, x }, { time }] = [state.page, cursor()];
  const average = { ...view, montage: "average", traces: [] };
  const signal = await windowAt(recordingId, average).catch((error) => error);
  if (ticket !== latest) return;
  const placed = signal.channels ? fieldAt(signal, view, time) : [];
  const known = placed.filter(({ uv }) => Number.isFinite(uv));
  panel.classList.toggle("leftwards", x(time) > width - 2 * SIZE_PX);
  caption.textContent = signal.channels ? describe(placed, known, time) : signal.message;
  chart.hidden = known.length < 3;
  if (!chart.hidden) drawVoltageMap(chart, known, SIZE_PX);
}
