// Draws proposals, labels, the file's events and gaps over the traces.

import { $, el } from "../../portal/dom.js";
import { allItems, endOf, isEditable, isPoint, selectedItem, titleOf } from "./items.js";
import { clamp, state } from "./state.js";
import { length } from "./time.js";

/** The rows that show a channel: itself, or else every derivation with one of its electrodes. */
function rowsOf(channel) {
  const { rows } = state.page;
  const same = rows.filter((row) => row.name === channel);
  if (same.length || !channel) return same;
  const electrodes = channel.split(/[-,\s]+/).filter((name) => name !== "Avg");
  return rows.filter((row) => row.name.split("-").some((name) => electrodes.includes(name)));
}

/** Far outside the page is as good as just outside, and browsers cannot draw everything. */
function box(start, stop) {
  const [left, right] = [start, stop].map((at) =>
    clamp(state.page.x(at), -20, state.page.width + 20),
  );
  return { left, width: right - left };
}

function markOf(item, selected) {
  const { rowHeight } = state.page;
  const style = box(item.onset, endOf(item));
  const title = titleOf(item);
  const flag = el("span.flag.clipped", { dataset: { grip: "flag" }, title }, title);
  const parts = [flag];
  if (isPoint(item)) {
    const spot = (row) => ({ top: row.y - rowHeight / 2, height: rowHeight });
    const dataset = { grip: "spot" };
    parts.push(...rowsOf(item.channel).map((row) => el("i.spot", { dataset, style: spot(row) })));
  } else {
    flag.style.left = `${Math.max(-style.left, 0) + 2}px`;
    const edges = isEditable(item) || item.standing === "open" ? ["start", "end"] : [];
    parts.push(...edges.map((edge) => el("i.edge", { dataset: { grip: edge } })));
  }
  const classes = [isPoint(item) ? "point" : "span", item.standing, selected && "selected"];
  const name = ["div.mark", ...classes.filter(Boolean)].join(".");
  return el(name, { style, dataset: { item: item.id } }, ...parts);
}

/** `draft` is an item as it is being dragged, drawn in place of its stored self. */
export function drawMarks(draft = null) {
  if (!state.page) return;
  const { start, page } = state.page.view;
  const shown = (from, to) => from <= start + page && to >= start;
  const gaps = state.recording.gaps_s
    .filter(([from, to]) => shown(from, to))
    .map(([from, to]) => el("div.mark.gap", { style: box(from, to) }, `Gap ${length(to - from)}`));
  const selected = selectedItem();
  const marks = allItems()
    .filter((item) => item.id !== draft?.id && shown(item.onset, endOf(item)))
    .map((item) => markOf(item, item === selected));
  $("#marks").replaceChildren(...gaps, ...marks, ...(draft ? [markOf(draft, true)] : []));
}
