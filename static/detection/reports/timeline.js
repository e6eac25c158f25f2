// For each kind of event, a row with what was read and what was found.

import { wholeTicks } from "../../annotations/eeg/time.js";
import { axis, colour, draw } from "../../portal/charts.js";

const ROW_PX = 22;

/** `spans` are [row, start, stop]. */
function bars(name, spans, width, marker) {
  return {
    ...{ name, type: "bar", orientation: "h", width, marker, hoverinfo: "skip" },
    y: spans.map(([row]) => row),
    base: spans.map(([, start]) => start),
    x: spans.map(([, start, stop]) => stop - start),
  };
}

export function drawTimeline(element, { kinds, events, recording }) {
  const end = recording.duration_s;
  const spansOf = (part) => kinds.flatMap((kind, row) => kind[part].spans.map((s) => [row, ...s]));
  const rowOf = (name) => kinds.findIndex(({ kind }) => kind === name);
  // A spike is far thinner than a dot, and a day's thousands need only one bar for each dot.
  const dot = end / 600;
  const found = new Map(
    events.map(([kind, onset, duration]) => {
      const start = Math.floor(onset / dot) * dot;
      const span = [rowOf(kind), start, Math.max(onset + duration, start + dot)];
      return [duration > dot ? String(span) : `${kind} ${start}`, span];
    }),
  );
  const hatched = { shape: "/", size: 5, fgcolor: colour("faint"), bgcolor: colour("surface") };
  const data = [
    bars("Read", spansOf("read"), 0.8, { color: colour("line") }),
    bars("Not read", spansOf("unread"), 0.8, { color: colour("faint"), pattern: hatched }),
    bars("Finding", [...found.values()], 0.55, { color: colour("brand") }),
  ];
  const rows = { tickvals: [...kinds.keys()], ticktext: kinds.map(({ title }) => `${title} `) };
  const layout = {
    ...{ width: element.clientWidth, height: ROW_PX * kinds.length + 48, barmode: "overlay" },
    margin: { l: 84, r: 20, t: 26, b: 22 },
    showlegend: true,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    xaxis: axis({ range: [0, end], ...wholeTicks(end) }),
    yaxis: axis({ range: [kinds.length - 0.5, -0.5], showgrid: false, ...rows }),
  };
  draw(element, data, layout, { staticPlot: true });
}
