// Above the overview: each side's spectrogram, and how many spikes there are a minute.

import { get, pause } from "../../portal/api.js";
import { axis, colour, draw } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { allItems } from "./items.js";
import { timeLayout } from "./overview.js";
import { api, state, versionOf } from "./state.js";

const ASK_EVERY_MS = 700;
const BINS_S = [5, 10, 30, 60, 120, 300, 600, 1800, 3600, 21600];
const MOST_BINS = 150;
const [spectra, density, status] = [$("#spectra"), $("#density"), $("#spectra-state")];
/** {version, answer}, where the answer is a promise. */
let asked = {};

async function fetchSpectrogram() {
  for (;;) {
    const answer = await get(`${api}spectrogram/`);
    if (answer.error) throw new Error(answer.error);
    if (answer.status === "done") return answer;
    await pause(ASK_EVERY_MS);
  }
}

const rowTitle = (text, y) => ({
  ...{ text, showarrow: false, xref: "paper", x: 0, xanchor: "right", xshift: -24 },
  ...{ yref: "paper", y, yanchor: "middle" },
});

function drawSpectra({ sides, hz, step_s: step }) {
  // One scale for both sides, so that they compare, and clear of the few wildest values.
  const levels = Float32Array.from(sides.flatMap(({ db }) => db.flat()).filter((v) => v !== null));
  levels.sort();
  const [zmin, zmax] = [0.02, 0.995].map((part) => levels[Math.floor(part * levels.length)]);
  const layout = { ...timeLayout(false), height: spectra.clientHeight, annotations: [] };
  const data = sides.map(({ side, db }, index) => {
    const [suffix, top] = [index ? index + 1 : "", 1 - index / sides.length];
    const domain = [top - 0.96 / sides.length, top];
    layout[`yaxis${suffix}`] = axis({ domain, tickvals: [10, 20], tickfont: { size: 9 } });
    const title = `${side[0].toUpperCase()}${side.slice(1)}, Hz`;
    layout.annotations.push(rowTitle(title, top - 0.5 / sides.length));
    const scale = { zmin, zmax, colorscale: "Viridis", showscale: false };
    return { type: "heatmap", z: db, y: hz, x0: step / 2, dx: step, yaxis: `y${suffix}`, ...scale };
  });
  layout.xaxis.showgrid = false;
  draw(spectra, data, layout, { staticPlot: true });
}

export async function drawSpectrogram() {
  if (!state.tools.trends) return;
  if (asked.version !== versionOf("channels")) {
    asked = { version: versionOf("channels"), answer: fetchSpectrogram() };
    status.textContent = "Working out the spectrogram…";
  }
  const mine = asked;
  const answer = await mine.answer.catch((error) => error);
  if (mine !== asked || !state.tools.trends) return;
  if (answer.sides?.length) drawSpectra(answer);
  else Plotly.purge(spectra);
  if (!answer.sides) asked = {};
  const why = answer.sides ? "there is no good EEG channel." : answer.message;
  status.textContent = answer.sides?.length ? "" : `No spectrogram: ${why}`;
}

export function drawDensity() {
  if (!state.tools.trends) return;
  const { duration_s: duration } = state.recording;
  const width = BINS_S.find((seconds) => duration / seconds <= MOST_BINS) ?? duration / MOST_BINS;
  const bars = (standing) => {
    const y = Array(Math.ceil(duration / width)).fill(0);
    for (const one of allItems()) {
      if (one.kind !== "spike" || one.standing !== standing) continue;
      y[Math.min(Math.floor(one.onset / width), y.length - 1)] += 60 / width;
    }
    return { type: "bar", y, x0: width / 2, dx: width, marker: { color: colour(standing) } };
  };
  const layout = {
    ...timeLayout(false),
    ...{ height: density.clientHeight, barmode: "stack", bargap: 0.1 },
    yaxis: axis({ nticks: 3, rangemode: "nonnegative", tickfont: { size: 9 } }),
    annotations: [rowTitle("Spikes<br>a minute", 0.5)],
  };
  draw(density, ["accepted", "colleague", "open"].map(bars), layout, { staticPlot: true });
}
