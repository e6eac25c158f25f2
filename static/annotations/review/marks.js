// Draws proposals, labels, the file's events and gaps over the traces.

import { $, el } from "../../portal/dom.js";
import { spotsOf } from "../eeg/sheet.js";
import { boxOn } from "../eeg/stage.js";
import { allItems, endOf, isEditable, isPoint, selectedItem, titleOf } from "./items.js";
import { state } from "./state.js";
import { length } from "../eeg/time.js";

/** Flags closer than this show only their channel. */
const FLAG_PX = 70;

const box = (start, stop) => boxOn(state.page, start, stop);

function markOf(item, selected, crowded = false) {
  const style = box(item.onset, endOf(item));
  const title = titleOf(item);
  const flag = el(
    "span.flag.clipped",
    { dataset: { grip: "flag" }, title },
    crowded && !selected ? item.channel || "•" : title,
  );
  const parts = item.ictal && !selected ? [] : [flag];
  if (isPoint(item)) {
    parts.push(...spotsOf(state.page, item.channel));
    if (style.left < FLAG_PX / 2) flag.style.transform = "none";
    if (style.left > state.page.width - FLAG_PX / 2) flag.style.transform = "translateX(-100%)";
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
  const { pointedAt } = state;
  const pointer =
    pointedAt !== null && el("div.mark.pointer", { style: box(pointedAt, pointedAt) });
  const selected = selectedItem();
  const items = allItems().filter(
    (item) => item.id !== draft?.id && shown(item.onset, endOf(item)),
  );
  const isCrowded = (item, index) =>
    isPoint(item) &&
    item.standing !== "file" &&
    [items[index - 1], items[index + 1]].some(
      (other) => other && Math.abs(state.page.x(other.onset) - state.page.x(item.onset)) < FLAG_PX,
    );
  const marks = items.map((item, index) => markOf(item, item === selected, isCrowded(item, index)));
  $("#marks").replaceChildren(
    ...[...gaps, pointer, ...marks, draft && markOf(draft, true)].filter(Boolean),
  );
}
