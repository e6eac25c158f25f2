// The breaths around an event. One that fills its page shows none to compare with.

import { windowAt } from "../../annotations/eeg/windows.js";
import { axis, colour, draw, plain } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { state } from "./state.js";

const [BEFORE_S, AFTER_S, LONGEST_S] = [60, 45, 180];
const [FLOW_PX, OXYGEN_PX] = [100, 50];
const [chart, status] = [$("#context"), $("#context-state")];
let latest = 0;

function drawChannels({ start, channels }, { onset, duration }) {
  const [flow, oxygen] = ["airflow", "spo2"].map((is) => channels.find(({ type }) => type === is));
  const line = ({ values, rate_hz: rate }, tone, yaxis) => ({
    ...{ y: values, x0: start - onset, dx: 1 / rate, yaxis },
    ...{ mode: "lines", line: { width: 1, color: colour(tone) } },
  });
  const titled = ({ name }) => ({ title: { text: plain(name), standoff: 2 }, nticks: 3 });
  const event = { type: "rect", x0: 0, x1: duration, yref: "paper", y0: 0, y1: 1, opacity: 0.2 };
  const layout = {
    ...{ width: chart.clientWidth, height: FLOW_PX + (oxygen ? OXYGEN_PX : 0) },
    margin: { l: oxygen ? 42 : 20, r: 4, t: 4, b: 18 },
    shapes: [{ ...event, fillcolor: colour("open"), line: { width: 0 }, layer: "below" }],
    xaxis: axis({ anchor: "free", position: 0, dtick: 30, ticksuffix: " s" }),
    yaxis: axis({ ...titled(flow), domain: [oxygen ? 0.4 : 0, 1], showticklabels: false }),
    ...(oxygen && { yaxis2: axis({ ...titled(oxygen), domain: [0, 0.35] }) }),
  };
  const data = [line(flow, "ink", "y"), ...(oxygen ? [line(oxygen, "brand", "y2")] : [])];
  draw(chart, data, layout, { staticPlot: true });
}

export async function drawContext(event) {
  const ticket = ++latest;
  const flows = state.recording.channels.filter(({ type }) => type === "airflow");
  status.hidden = true;
  chart.hidden ||= !event || !flows.length;
  if (!event || !flows.length) return;
  const start = Math.max(event.onset - BEFORE_S, 0);
  const page = event.onset + Math.min(event.duration, LONGEST_S) + AFTER_S - start;
  const traces = [(flows.find(({ name }) => name === event.channel) ?? flows[0]).name, "spo2"];
  const view = { start, page, traces, montage: "custom", low: 0, high: 0, notch: 0 };
  chart.classList.add("stale");
  const signal = await windowAt(state.recording.id, view).catch((error) => error);
  if (ticket !== latest) return;
  [chart.hidden, status.hidden] = [!signal.channels, Boolean(signal.channels)];
  status.textContent = signal.channels ? "" : `The breaths could not be loaded. ${signal.message}`;
  if (signal.channels) drawChannels(signal, event);
  chart.classList.remove("stale");
}
