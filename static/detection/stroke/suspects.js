// The suspect epochs, and what one of them looks like: its EEG, scalograms and coherence.

import { get } from "../../portal/api.js";
import { axis, colour, draw, plain } from "../../portal/charts.js";
import { $, attempt, el } from "../../portal/dom.js";

const ROW_PX = 30;
const card = $("#epoch");
let api;
let opened;

/** The size that all but the wildest few values stay under. */
function usual(values, share) {
  const sizes = Float32Array.from(values, Math.abs).sort();
  return sizes[Math.floor(share * (sizes.length - 1))] || 1;
}

/** One row for each name, over time, so that the EEG and the scalograms line up. */
function rowsLayout(names, times) {
  return {
    height: ROW_PX * names.length + 44,
    margin: { l: 50, r: 10, t: 6, b: 38 },
    xaxis: axis({ range: [times[0], times.at(-1)], dtick: 1, title: { text: "Seconds" } }),
    yaxis: axis({
      ...{ range: [names.length - 0.5, -0.5], showgrid: false },
      ...{ tickvals: [...names.keys()], ticktext: names.map(plain) },
    }),
  };
}

function drawWaves({ title, unit, times, curves }) {
  const values = curves.flatMap((curve) => curve.values);
  const between = Number((2 * usual(values, 0.98)).toPrecision(1));
  const data = curves.map((curve, row) => ({
    ...{ x: times, y: curve.values.map((value) => row + value / between), mode: "lines" },
    line: { width: 1, color: colour("midline") },
  }));
  $("#waves").previousSibling.textContent = `${title}, negative up, ${between} ${unit} a row`;
  const names = curves.map(({ name }) => name);
  draw($("#waves"), data, rowsLayout(names, times), { staticPlot: true, responsive: true });
}

function drawScalograms(images) {
  const values = images.flatMap((image) => image.values.flat());
  const scale = { zmin: 0, zmax: usual(values, 0.99), colorscale: "Viridis" };
  const data = images.map(({ times, rows, values: z }, row) => ({
    ...{ type: "heatmap", x: times, z, ...scale, showscale: row === 0 },
    y: rows.map((_, index) => row + 0.47 - (0.94 * (index + 0.5)) / rows.length),
    colorbar: { thickness: 8, outlinewidth: 0, title: { text: "µV" } },
  }));
  const names = images.map(({ title }) => title);
  const layout = rowsLayout(names, images[0].times);
  draw($("#scalograms"), data, layout, { staticPlot: true, responsive: true });
}

function drawCoherence(matrices) {
  const layout = { height: 260, margin: { l: 50, r: 10, t: 22, b: 40 }, annotations: [] };
  const ticks = { type: "category", dtick: 1, tickfont: { size: 9 }, showgrid: false };
  layout.yaxis = axis({ ...ticks, autorange: "reversed" });
  const data = matrices.map(({ title, names, values: z }, index) => {
    const domain = [index / matrices.length, (index + 0.94) / matrices.length];
    layout[`xaxis${index ? index + 1 : ""}`] = axis({ ...ticks, domain, tickangle: -90 });
    layout.annotations.push({
      ...{ text: plain(title), showarrow: false, xref: "paper", x: (domain[0] + domain[1]) / 2 },
      ...{ xanchor: "center", yref: "paper", y: 1, yanchor: "bottom" },
    });
    return {
      ...{ type: "heatmap", x: names.map(plain), y: names.map(plain), z, xaxis: `x${index + 1}` },
      ...{ zmin: 0, zmax: 1, colorscale: "Viridis", showscale: index === 0 },
      colorbar: { thickness: 8, outlinewidth: 0 },
      hovertemplate: "%{x} with %{y}: %{z:.2f}<extra></extra>",
    };
  });
  draw($("#coherence"), data, layout, { responsive: true });
}

async function load(proposal) {
  $("#epoch-state").textContent = "Loading…";
  const answer = await get(`${api}proposals/${proposal}/explanation/`).catch((error) => error);
  if (opened !== proposal) return;
  $("#epoch-state").textContent = "";
  $("#panels").hidden = !answer.panels;
  if (!answer.panels) throw answer;
  drawWaves(answer.panels.find(({ curves }) => curves));
  drawScalograms(answer.panels.filter(({ rows }) => rows));
  drawCoherence(answer.panels.filter(({ names }) => names));
}

export function openEpoch({ proposal, onset }, scroll = true) {
  if (!proposal) return;
  opened = proposal;
  for (const button of $("#suspects").children)
    button.ariaPressed = button.value === String(proposal);
  $("#in-eeg").href = `../?at=${onset}`;
  attempt(card, async () => {
    await load(proposal);
    if (scroll) card.scrollIntoView({ block: "nearest" });
  });
}

/** The one that was open stays so. Else the most suspect opens. */
export function listSuspects(recordingApi, epochs) {
  api = recordingApi;
  const suspects = epochs.filter(({ proposal }) => proposal);
  card.hidden = !suspects.length;
  const button = (epoch) =>
    el(
      "button",
      { value: epoch.proposal, title: epoch.title, onclick: () => openEpoch(epoch) },
      `${epoch.onset.toFixed(0)} s: ${epoch.score.toFixed(2)}`,
    );
  $("#suspects").replaceChildren(...suspects.map(button));
  const [worst] = suspects.toSorted((one, other) => other.score - one.score);
  if (worst) openEpoch(suspects.find(({ proposal }) => proposal === opened) ?? worst, false);
}
