// Why a proposal was made: the panels that its method gives, over one time axis.

import { get } from "../../portal/api.js";
import { axis, colour, darkMode, draw, extent, plain } from "../../portal/charts.js";
import { $, el } from "../../portal/dom.js";
import { drawVoltageMap } from "../eeg/voltagemap.js";
import { api } from "./state.js";

/** A reader who decides at once has moved on before the explanation is even asked for. */
const DELAY_MS = 150;
const [LINE_PX, MARGIN_PX] = [14, 48];
const [chart, status] = [$("#explanation"), $("#explanation-state")];
const [why, tabs] = [$("#why"), $("#finders")];
let preferred;
let shown;
let timer;
let redraw;

const hasKey = ({ curves, stacked }) => !stacked && curves?.length > 1;
const headOf = (panel) => 7 + LINE_PX * (hasKey(panel) ? 2 : 1);
const heightOf = (panel) => (panel.stacked ? 15 * panel.curves.length : panel.rows ? 76 : 52);

function stackedTraces({ times, curves }) {
  const reach = Math.max(...curves.flatMap(({ values }) => extent(values).map(Math.abs))) || 1;
  return curves.map(({ values }, row) => ({
    x: times,
    y: values.map((value) => (value === null ? null : row + value / reach)),
    line: { width: 1, color: colour("midline") },
  }));
}

function tracesOf(panel) {
  if (panel.rows) {
    const colorscale = [
      [0, colour("surface")],
      [0.4, colour("brand")],
      [1, colour("right")],
    ];
    return [
      {
        type: "heatmap",
        x: panel.times,
        y: panel.rows,
        z: panel.values,
        colorscale,
        showscale: false,
      },
    ];
  }
  const lines = panel.stacked
    ? stackedTraces(panel)
    : panel.curves.map(({ values }, index) => ({
        x: panel.times,
        y: values,
        line: { width: 1.2, color: toneOf(index) },
      }));
  return lines.map((line) => ({ ...line, mode: "lines" }));
}

const toneOf = (index) => colour(["midline", "brand", "right", "sensor"][index % 4]);

function yAxisOf({ stacked, curves, negative_up: negativeUp }) {
  if (!stacked) return { nticks: 3, autorange: negativeUp ? "reversed" : true };
  const ticktext = curves.map(({ name }) => plain(name));
  return { range: [curves.length - 0.2, -0.8], tickvals: [...curves.keys()], ticktext };
}

/** The title, and each curve's name in its colour. The page's policy forbids styles in a text. */
function headingOf(panel) {
  const text = plain(panel.unit ? `${panel.title} (${panel.unit})` : panel.title);
  if (!hasKey(panel)) return [{ text }];
  const ruler = el("canvas").getContext("2d");
  ruler.font = `11px ${getComputedStyle(chart).fontFamily}`;
  const names = panel.curves.map(({ name }) => `— ${name}`);
  const key = names.map((name, index) => ({
    text: plain(name),
    font: { color: toneOf(index) },
    xshift: ruler.measureText([...names.slice(0, index), ""].join("  ")).width - MARGIN_PX,
  }));
  return [{ text, yshift: LINE_PX }, ...key];
}

function drawPanels(panels, proposal) {
  const total = panels.reduce((sum, panel) => sum + headOf(panel) + heightOf(panel), 0);
  const guide = { type: "line", line: { width: 1, dash: "dot", color: colour("open") } };
  const layout = {
    height: total + 36,
    width: chart.clientWidth,
    margin: { l: MARGIN_PX, r: 4, t: 0, b: 36 },
    xaxis: axis({
      anchor: "free",
      position: 0,
      nticks: 6,
      title: { text: "Seconds into the recording", standoff: 4 },
    }),
    shapes: [{ ...guide, x0: proposal.onset, x1: proposal.onset, yref: "paper", y0: 0, y1: 1 }],
    annotations: [],
  };
  let used = 0;
  const data = panels.flatMap((panel, index) => {
    const suffix = index ? index + 1 : "";
    const top = 1 - (used + headOf(panel)) / total;
    used += headOf(panel) + heightOf(panel);
    const domain = [Math.max(1 - used / total, 0), top];
    layout[`yaxis${suffix}`] = axis({ domain, tickfont: { size: 9 }, ...yAxisOf(panel) });
    const corner = {
      showarrow: false,
      ...{ xref: "paper", x: 0, xanchor: "left", xshift: -MARGIN_PX },
      ...{ yref: "paper", y: top, yanchor: "bottom" },
    };
    layout.annotations.push(...headingOf(panel).map((words) => ({ ...corner, ...words })));
    if (typeof panel.threshold === "number") {
      const level = { yref: `y${suffix}`, y0: panel.threshold, y1: panel.threshold };
      layout.shapes.push({ ...guide, xref: "paper", x0: 0, x1: 1, ...level });
    }
    return tracesOf(panel).map((trace) => ({ ...trace, yaxis: `y${suffix}` }));
  });
  draw(chart, data, layout, { staticPlot: true });
}

function drawEvidence({ field, criteria }) {
  const line = ({ name, met, measured }) =>
    el(
      `li.${met ? "met" : "quiet"}`,
      {},
      `${met ? "✓" : "✗"} ${name}: `,
      el("span.quiet", {}, measured),
    );
  $("#criteria").replaceChildren(...criteria.map(line));
  $("#field").hidden = field.length < 3;
  if (field.length >= 3) drawVoltageMap($("#field"), field, 96);
}

function load(proposal) {
  shown = proposal?.id;
  clearTimeout(timer);
  why.hidden = true;
  status.textContent = proposal ? "Working out why…" : "";
  for (const tab of tabs.children) tab.ariaPressed = tab.dataset.proposal === String(shown);
  if (!proposal) return;
  timer = setTimeout(async () => {
    const answer = await get(`${api}proposals/${proposal.id}/explanation/`).catch((error) => error);
    if (shown !== proposal.id) return;
    status.textContent = answer.panels ? "" : `No explanation: ${answer.message}`;
    why.hidden = !answer.panels;
    if (!answer.panels) return;
    redraw = () => [drawEvidence(answer), drawPanels(answer.panels, proposal)];
    redraw();
  }, DELAY_MS);
}

darkMode.addEventListener("change", () => why.hidden || redraw?.());

/** One tab for each method that found the event. The method last chosen stays chosen. */
export function explain(proposals) {
  const ids = proposals.map(({ id }) => id).join();
  if (ids === tabs.dataset.ids) return;
  tabs.dataset.ids = ids;
  const tab = (proposal) => {
    const { id, method, model, score } = proposal;
    const onclick = () => {
      preferred = method;
      load(proposal);
    };
    return el(
      "button",
      { dataset: { proposal: id }, onclick },
      `${method} v${model}: ${score.toFixed(2)}`,
    );
  };
  tabs.replaceChildren(...proposals.map(tab));
  load(proposals.find(({ method }) => method === preferred) ?? proposals[0]);
}
