// The whole recording at a glance: events, trends, gaps and what has been read.

import { axis, colour, draw, extent, plain } from "../../portal/charts.js";
import { $, place } from "../../portal/dom.js";
import { select } from "./deciding.js";
import { allItems, endOf, isPoint } from "./items.js";
import { state } from "./state.js";
import { clockTicks } from "../eeg/time.js";
import { centreOn } from "./view.js";

const [LEFT_PX, RIGHT_PX, NEAR_PX] = [84, 8, 4];
const [PAGED_Y, TREND_Y, SPAN_Y, POINT_Y] = [0.05, 0.38, 0.72, 0.89];
const TICK_STEPS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10800, 21600, 86400, 864000];
const [overview, strip] = [$("#overview"), $("#strip")];

const pixelsPerSecond = () =>
  (overview.clientWidth - LEFT_PX - RIGHT_PX) / state.recording.duration_s;

/** Each span is at least two pixels wide, or a seizure would vanish in a day of EEG. */
function bars(spans, y, color, width) {
  const least = 2 / pixelsPerSecond();
  const joined = [];
  for (const [start, stop] of spans.toSorted((a, b) => a[0] - b[0])) {
    const [last, end] = [joined.at(-1), Math.max(stop, start + least)];
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return {
    x: joined.flatMap((span) => [...span, null]),
    y: joined.flatMap(() => [y, y, null]),
    mode: "lines",
    line: { color, width },
  };
}

function eventTraces(standing) {
  const items = allItems().filter((item) => item.standing === standing);
  const spans = (some) => some.map((item) => [item.onset, endOf(item)]);
  return [
    bars(spans(items.filter((item) => !isPoint(item))), SPAN_Y, colour(standing), 7),
    bars(spans(items.filter(isPoint)), POINT_Y, colour(standing), 11),
  ];
}

function trendTrace({ times, values }) {
  const [low, high] = extent(values);
  const scaled = (value) => TREND_Y + 0.46 * ((value - low) / (high - low || 1) - 0.5);
  const y = values.map((value) => (value === null ? null : scaled(value)));
  return { x: times, y, mode: "lines", line: { width: 1.2, color: colour("brand") } };
}

/** The time axis that the overview and the trends above it share. */
export function timeLayout(labelled = true) {
  const { duration_s: duration } = state.recording;
  const step = TICK_STEPS_S.find((seconds) => seconds * pixelsPerSecond() > 90);
  const ticks = { tickangle: 0, showticklabels: labelled, ...clockTicks(0, duration, step) };
  return {
    width: overview.clientWidth,
    margin: { l: LEFT_PX, r: RIGHT_PX, t: 2, b: labelled ? 20 : 2 },
    xaxis: axis({ range: [0, duration], ...ticks }),
  };
}

export function drawOverview() {
  const { gaps_s: gaps } = state.recording;
  const data = [
    bars(gaps, 0.5, colour("grid"), 70),
    bars(state.paged, PAGED_Y, colour("quiet"), 4),
    bars(state.signedOff, PAGED_Y, colour("accepted"), 4),
    ...state.trends.map(trendTrace),
    ...["colleague", "accepted", "open"].flatMap(eventTraces),
  ];
  const trendNames = state.trends.map(({ name }) => plain(name)).join(", ");
  const layout = {
    ...timeLayout(),
    height: strip.clientHeight,
    yaxis: axis({
      range: [0, 1],
      showgrid: false,
      tickvals: [PAGED_Y, TREND_Y, (SPAN_Y + POINT_Y) / 2],
      ticktext: ["Read  ", `${trendNames}  `, "Events  "],
    }),
  };
  draw(strip, data, layout, { staticPlot: true });
}

export function drawViewport() {
  const { start, page } = state.view;
  const seconds = Math.min(page, state.recording.duration_s - start);
  const scale = pixelsPerSecond();
  place($("#viewport"), { translate: LEFT_PX + start * scale, width: seconds * scale });
}

export function setUpOverview() {
  overview.addEventListener("click", ({ clientX, clientY }) => {
    const { left, top, height } = strip.getBoundingClientRect();
    const time = (clientX - left - LEFT_PX) / pixelsPerSecond();
    const distance = (item) => Math.abs(item.onset - time) * pixelsPerSecond();
    const onEvents = clientY >= top && clientY - top < height / 3;
    const near = allItems().filter((item) => onEvents && item.kind && distance(item) <= NEAR_PX);
    if (near.length) select(near.reduce((a, b) => (distance(b) < distance(a) ? b : a)).id);
    else centreOn(time);
  });
}
