// A study's figures with their intervals, side by side for each comparison.

import { get, pause } from "../../portal/api.js";
import { axis, colour, draw } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";

const ASK_EVERY_MS = 1500;
const ROW_PX = 22;
const { figures, groups } = JSON.parse($("#charts").textContent);
const names = Object.keys(figures);
const unfinished = (status) => status === "queued" || status === "running";

function dots(rows, name, index) {
  const reach = (side) => rows.map((row) => Math.abs(row.intervals[name]?.[side] - row[name]));
  const color = colour("brand");
  return {
    ...{ x: rows.map((row) => row[name]), y: rows.map(({ title }) => title) },
    ...{ mode: "markers", marker: { color, size: 7 }, xaxis: `x${index + 1}` },
    error_x: { array: reach(1), arrayminus: reach(0), color, thickness: 1, width: 0 },
    hovertemplate: `%{y}: %{x:.2f}<extra>${figures[name]}</extra>`,
  };
}

function drawGroup(element, rows) {
  const layout = {
    height: 55 + ROW_PX * rows.length,
    margin: { l: 200, r: 10, t: 45, b: 10 },
    yaxis: axis({ type: "category", range: [rows.length - 0.5, -0.5], dtick: 1 }),
    shapes: [
      {
        ...{ type: "line", xref: `x${names.indexOf("auc") + 1}`, x0: 0.5, x1: 0.5 },
        ...{ yref: "paper", y0: 0, y1: 1, line: { dash: "dot", width: 1, color: colour("open") } },
      },
    ],
  };
  names.forEach((name, index) => {
    layout[`xaxis${index ? index + 1 : ""}`] = axis({
      domain: [index / names.length, (index + 0.9) / names.length],
      ...{ range: [-0.03, 1.03], dtick: 0.5, side: "top", anchor: "y" },
      title: { text: figures[name], standoff: 4 },
    });
  });
  const data = names.map((name, index) => dots(rows, name, index));
  draw(element, data, layout, { responsive: true });
}

async function follow() {
  for (;;) {
    await pause(ASK_EVERY_MS);
    const state = await get($("#study").dataset.state).catch(() => null);
    if (!state) continue;
    if (!unfinished(state.status)) return location.reload();
    $("#study progress").value = state.progress;
    $("#study .status").className = `status ${state.status}`;
    $("#study .status").textContent = state.status === "queued" ? "Queued" : "Running";
  }
}

for (const [name, rows] of Object.entries(groups))
  if (rows.length) drawGroup($(`[data-group=${name}]`), rows);
if (unfinished($("#study").dataset.status)) follow();
