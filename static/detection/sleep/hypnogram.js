// The whole night: the stages, what the models propose, and the breathing events.

import { wholeTicks } from "../../annotations/eeg/time.js";
import { axis, colour, draw } from "../../portal/charts.js";
import { $, place } from "../../portal/dom.js";
import { EPOCH_S, goTo, STAGES, state } from "./state.js";

const MARGIN = { l: 84, r: 8, t: 4, b: 20 };
const ROWS = Object.keys(STAGES);
const box = $("#hypnogram");

const epochPx = () => (box.clientWidth - MARGIN.l - MARGIN.r) / state.night.own.length;

/** Steps that break where nothing is scored. Unless `joined`, also between stages. */
function steps(stages, line, joined, lift = 0) {
  const [x, y] = [[], []];
  stages.forEach((stage, epoch) => {
    const row = stage && ROWS.indexOf(stage) + lift;
    if (!joined && stage !== stages[epoch - 1]) [x, y].forEach((values) => values.push(null));
    x.push(epoch * EPOCH_S, (epoch + 1) * EPOCH_S);
    y.push(row, row);
  });
  return { x, y, mode: "lines", line };
}

export function drawHypnogram() {
  const { stages, own, proposed, events } = state.night;
  const shown = events.filter(({ standing }) => standing !== "rejected");
  const marker = { symbol: "line-ns-open", size: 9, color: shown.map((e) => colour(e.standing)) };
  const data = [
    { ...steps(proposed, { width: 5, color: colour("open") }, false, 0.3), opacity: 0.7 },
    steps(stages, { width: 1, color: colour("colleague") }, true),
    steps(own, { width: 1.5, color: colour("ink") }, true),
    { x: shown.map((e) => e.onset), y: shown.map(() => ROWS.length), mode: "markers", marker },
  ];
  const [end, ticktext] = [own.length * EPOCH_S, [...Object.values(STAGES), "Breathing"]];
  const layout = {
    ...{ width: box.clientWidth, height: box.clientHeight, margin: MARGIN },
    xaxis: axis({ range: [0, end], ...wholeTicks(end) }),
    yaxis: axis({ range: [ROWS.length + 0.5, -0.5], tickvals: [...ticktext.keys()], ticktext }),
  };
  draw($("div", box), data, layout, { staticPlot: true });
}

export function drawViewport() {
  place($("#viewport"), { left: MARGIN.l + state.epoch * epochPx() + epochPx() / 2 - 1 });
}

box.addEventListener("click", ({ clientX }) => {
  if (state.night) goTo((clientX - box.getBoundingClientRect().left - MARGIN.l) / epochPx());
});
