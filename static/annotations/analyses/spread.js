// A seizure's spread: a row of maps, and below it how each rhythm grows.

import { axis, colour, draw, extent, plain } from "../../portal/charts.js";
import { $, el } from "../../portal/dom.js";
import { clock, clockTicks } from "../eeg/time.js";
import { drawVoltageMap } from "../eeg/voltagemap.js";
import { pageUrl, whenLooksChange } from "./page.js";

const [MAP_PX, ROW_PX] = [120, 26];
let run = null;

function stepOf({ component, onset, hz, eyes }, index) {
  const { components, spread } = run.result;
  const lag = index ? `+${(onset - spread[0].onset).toFixed(1)} s` : "First";
  return el(
    "li",
    {},
    el("div.map"),
    el("strong", {}, `${lag} · ${components[component].channel}`),
    el("span.quiet", {}, `Component ${component} · ${hz} Hz`),
    el("a", { href: pageUrl("", { at: onset }) }, clock(onset, 1)),
    eyes && el("span.tag.warning", {}, "May be the eyes"),
  );
}

function drawEnvelopes(element) {
  const { components, spread, span } = run.result;
  const curves = spread.map(({ envelope, step_s }, row) => {
    const highest = extent(envelope)[1] || 1;
    const y = envelope.map((value) => (value === null ? null : (0.9 * value) / highest - row));
    const line = { width: 1.2, color: colour("brand") };
    return { x0: span[0], dx: step_s, y, mode: "lines", line, hoverinfo: "skip" };
  });
  const rows = spread.map((_, row) => 0.4 - row);
  const onsets = {
    ...{ x: spread.map(({ onset }) => onset), y: rows, mode: "markers", hoverinfo: "skip" },
    marker: { symbol: "line-ns-open", size: 16, color: colour("danger"), line: { width: 2 } },
  };
  const names = spread.map(({ component: at }) => plain(`${at} · ${components[at].channel}`));
  draw(element, [...curves, onsets], {
    ...{ width: element.clientWidth, height: ROW_PX * spread.length + 30 },
    margin: { l: 84, r: 8, t: 4, b: 20 },
    xaxis: axis({ range: span, ...clockTicks(...span, 10 * Math.ceil((span[1] - span[0]) / 140)) }),
    yaxis: axis({
      range: [0.9 - rows.length, 1],
      tickvals: rows,
      ticktext: names,
      showgrid: false,
    }),
  });
}

function drawAll() {
  if (!run?.result.spread.length) return;
  run.result.spread.forEach(({ component }, index) => {
    const { map } = run.result.components[component];
    if (map.length) drawVoltageMap($(".map", $("#steps").children[index]), map, MAP_PX);
  });
  drawEnvelopes($("#envelopes"));
}

export function showSpread(shown) {
  run = shown;
  const { spread } = run.result;
  $("#spread").hidden = !run.seizure;
  $("#no-spread").hidden = spread.length > 0;
  $("#steps").hidden = $("#envelopes").hidden = !spread.length;
  $("#steps").replaceChildren(...spread.map(stepOf));
  drawAll();
}

whenLooksChange(drawAll);
