// Adding, moving and resizing labels with the mouse.

import { $, clamp } from "../../portal/dom.js";
import { amend, select } from "./actions.js";
import { endOf, isEditable, isPoint, itemById, selectedItem } from "./items.js";
import { add } from "./labels.js";
import { drawMarks } from "./marks.js";
import { state } from "./state.js";

const DRAG_PX = 5;
const SNAP_S = 0.06;
/** A drag shorter than this is about a spike, not a seizure. */
const LONGEST_SPIKE_S = 0.3;
const overlay = $("#overlay");

function pointAt(event) {
  const { left, top } = overlay.getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top];
  const row = state.page.rows.reduce((a, b) => (Math.abs(b.y - y) < Math.abs(a.y - y) ? b : a));
  return { x, row, time: clamp(state.page.time(x), 0, state.recording.duration_s) };
}

const between = (a, b) => ({ onset: Math.min(a, b), duration: Math.abs(a - b) });
const channelOf = (row) => row.name.replace(/-Avg$/, "");

/** The time of the sample from `from` to `to` that stands out most from those 40 ms each way. */
function peak({ values, rate_hz: rate }, from, to) {
  const first = Math.round(state.page.view.start * rate);
  const step = Math.max(Math.round(0.04 * rate), 1);
  let best = { height: 0, time: (from + to) / 2 };
  for (let sample = Math.ceil(from * rate); sample <= to * rate; sample++) {
    const at = sample - first;
    const height = Math.abs(2 * values[at] - values[at - step] - values[at + step]);
    if (height > best.height) best = { height, time: sample / rate };
  }
  return best.time;
}

function dragged(item, grip, from, to) {
  if (grip === "start") return between(to.time, endOf(item));
  if (grip === "end") return between(item.onset, to.time);
  const latest = state.recording.duration_s - item.duration;
  const moved = { onset: clamp(item.onset + to.time - from.time, 0, latest) };
  return isPoint(item) && to.row.name !== from.row.name && grip === "spot"
    ? { ...moved, channel: channelOf(to.row) }
    : moved;
}

/** A gesture has a `draft` to draw while it goes on, and a `finish`. */
function changing(item, grip, from) {
  select(item.id, { stay: true });
  if (!isEditable(item) && item.standing !== "open") return null;
  return {
    draft: (to) => ({ ...item, ...dragged(item, grip, from, to) }),
    finish: (to, moved) => moved && amend(item, dragged(item, grip, from, to)),
  };
}

function adding(from) {
  const channel = channelOf(from.row);
  const seizure = (to) => ({ kind: "seizure", channel, ...between(from.time, to.time) });
  const finish = (to) => {
    const { onset, duration } = between(from.time, to.time);
    const top = peak(from.row, onset - SNAP_S, onset + duration + SNAP_S);
    const spike = { kind: "spike", channel, onset: top, duration: 0 };
    select(add(duration < LONGEST_SPIKE_S ? spike : seizure(to)), { stay: true });
  };
  return { draft: (to) => ({ ...seizure(to), id: "new", standing: "accepted" }), finish };
}

function stretch(to) {
  const item = selectedItem();
  if (!item || isPoint(item)) return null;
  amend(
    item,
    between(to.time, to.time > item.onset + item.duration / 2 ? item.onset : endOf(item)),
  );
  return null;
}

function gestureFor(event, from) {
  if (event.shiftKey) return stretch(from);
  const item = itemById(event.target.closest("[data-item]")?.dataset.item);
  return item ? changing(item, event.target.dataset.grip, from) : adding(from);
}

export function setUpPointer() {
  overlay.addEventListener("pointerdown", (event) => {
    if (event.button || !state.page?.rows.length) return;
    const from = pointAt(event);
    const gesture = gestureFor(event, from);
    if (!gesture) return;
    const ended = new AbortController();
    const on = (name, listener) =>
      overlay.addEventListener(name, listener, { signal: ended.signal });
    let moved = false;
    overlay.setPointerCapture(event.pointerId);
    on("pointermove", (move) => {
      moved ||= Math.hypot(move.clientX - event.clientX, move.clientY - event.clientY) > DRAG_PX;
      if (moved) drawMarks(gesture.draft(pointAt(move)));
    });
    on("pointerup", (up) => gesture.finish(pointAt(up), moved));
    on("lostpointercapture", () => {
      ended.abort();
      drawMarks();
    });
  });
}
