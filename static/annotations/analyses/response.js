// An evoked response: all traces with one in front, its single trials, and maps. Negative is up.

import { axis, colour, draw, extent, plain } from "../../portal/charts.js";
import { $, count, el } from "../../portal/dom.js";
import { drawVoltageMap } from "../eeg/voltagemap.js";
import { pageUrl, unitOf, whenLooksChange } from "./page.js";

const [MAPS, MAP_PX] = [8, 116];
let [response, picked] = [null, null];

const ms = (seconds) => `${Math.round(1000 * seconds)} ms`;
const times = () => response.times.map((seconds) => 1000 * seconds);
const unit = () => plain(unitOf(response.unit));
const rule = (x, tone, dash) => ({
  ...{ type: "line", yref: "paper", x0: x, x1: x, y0: 0, y1: 1 },
  line: { width: 1, dash, color: colour(tone) },
});
const frame = (element) => ({
  ...{ width: element.clientWidth, height: element.clientHeight },
  margin: { l: 52, r: 8, t: 8, b: 24 },
  xaxis: axis({ range: extent(times()), ticksuffix: " ms" }),
});

function drawTraces(element) {
  const x = times();
  const curve = ({ name, uv }, tone, width) => ({
    ...{ x, y: uv, mode: "lines", line: { width, color: colour(tone) }, meta: plain(name) },
    hovertemplate: `%{meta}: %{y:.1f} ${unit()} at %{x:.0f} ms<extra></extra>`,
  });
  const front = response.traces.find(({ name }) => name === response.channel);
  const edge = (sign) => ({
    ...{ x, y: front.uv.map((uv, at) => uv + sign * response.standard_error[at]) },
    ...{ mode: "lines", line: { width: 0 }, hoverinfo: "skip" },
  });
  const fillcolor = colour("brand").replace("rgb", "rgba").replace(")", ", 0.2)");
  const behind = response.traces.filter((trace) => trace !== front && trace.type === "eeg");
  const data = [
    ...behind.map((trace) => curve(trace, "faint", 1)),
    ...[edge(-1), { ...edge(1), fill: "tonexty", fillcolor }],
    curve(front, "brand", 2.2),
  ];
  draw(element, data, {
    ...frame(element),
    yaxis: axis({ autorange: "reversed", ticksuffix: ` ${unit()}` }),
    shapes: [rule(0, "quiet"), rule(1000 * picked, "danger", "dot")],
  });
}

function drawImage(element) {
  const { rows } = response;
  const sizes = Float32Array.from(
    rows.flatMap(({ uv }) => uv),
    Math.abs,
  ).sort();
  const reach = sizes[Math.floor(0.98 * (sizes.length - 1))] || 1;
  let trial = 1;
  const image = {
    ...{ type: "heatmap", x: times(), z: rows.map(({ uv }) => uv), zmin: -reach, zmax: reach },
    y: rows.map(({ trials }) => (trial += trials) - trials),
    colorscale: ["left", "surface", "right"].map((tone, index) => [index / 2, colour(tone)]),
    colorbar: { thickness: 8, outlinewidth: 0, ticksuffix: ` ${unit()}` },
    hovertemplate: `Trial %{y}: %{z} ${unit()} at %{x:.0f} ms<extra></extra>`,
  };
  draw(element, [image], {
    ...frame(element),
    yaxis: axis({ title: { text: "Trial" }, autorange: "reversed", tickformat: "d" }),
    shapes: [rule(0, "ink")],
  });
}

/** At round times and at the picked one, all on one scale. */
function drawMaps() {
  const { map, times } = response;
  $("#fields").hidden = !map.length;
  if (!map.length) return;
  const nearest = (seconds) => Math.round((seconds - times[0]) / (times[1] - times[0]));
  const step = Number((times.at(-1) / MAPS).toPrecision(1));
  const round = Array.from({ length: Math.round(times.at(-1) / step) }, (_, at) => at * step);
  const moments = [...round.filter((at) => nearest(at) !== nearest(picked)), picked];
  moments.sort((one, other) => one - other);
  const reach = Math.max(...extent(map.flatMap(({ uv }) => uv)).map(Math.abs));
  const scale = `±${Number(reach.toPrecision(2))} ${unitOf(response.unit)}`;
  $("#map-scale").textContent = `${scale}, blue negative. Click a trace for any other moment.`;
  const items = moments.map((at) =>
    el("li", {}, el("div"), el(at === picked ? "strong" : "span.quiet", {}, ms(at))),
  );
  $("#maps").replaceChildren(...items);
  moments.forEach((at, index) => {
    const field = map.map((place) => ({ ...place, uv: place.uv[nearest(at)] ?? place.uv.at(-1) }));
    drawVoltageMap(items[index].firstChild, field, MAP_PX, reach);
  });
}

function drawAll() {
  if (!response || $("#response").hidden) return;
  drawTraces($("#traces"));
  drawImage($("#image"));
  drawMaps();
}

function listen() {
  $("#traces").on("plotly_click", ({ points }) => {
    picked = points[0].x / 1000;
    drawAll();
  });
  $("#image").on("plotly_click", ({ points }) => {
    location.assign(pageUrl("", { at: response.rows[points[0].pointIndex[0]].onset }));
  });
}

export function showResponse(shown, cleaned) {
  const first = !response;
  const { channel, peak_uv, latency_s, trials, incomplete, rejected } = (response = shown);
  picked = latency_s ?? 0;
  const peak = peak_uv && `${peak_uv.toFixed(1)} ${unitOf(shown.unit)} at ${ms(latency_s)}`;
  $("#peak").textContent = `${channel}: ${peak || "no positive peak"}`;
  $("#trials").textContent = [
    `${count(trials, "trial")}, ± standard error`,
    rejected && `${rejected} rejected`,
    incomplete && `${incomplete} incomplete`,
    cleaned && "cleaned by ICA",
  ]
    .filter(Boolean)
    .join(" · ");
  drawAll();
  if (first) listen();
}

whenLooksChange(drawAll);
