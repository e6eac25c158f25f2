// The mouse on the traces: adding, moving and resizing labels, and measuring.

import { $, clamp } from "../../portal/dom.js";
import { amend, select } from "./deciding.js";
import { endOf, isEditable, isPoint, itemById } from "./items.js";
import { addSeizure, addSpike, between, stretchTo, togglePlace } from "./adding.js";
import { setCursor } from "./cursor.js";
import { measure } from "./ruler.js";
import { play } from "./autoplay.js";
import { drawMarks } from "./marks.js";
import { state } from "./state.js";

const DRAG_PX = 5;
const RIGHT_BUTTON = 2;
/** A drag shorter than this is about a spike, not a seizure. */
const LONGEST_SPIKE_S = 0.3;
const overlay = $("#overlay");

function pointAt(event) {
  const { left, top } = overlay.getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top];
  const row = state.page.rows.reduce((a, b) => (Math.abs(b.y - y) < Math.abs(a.y - y) ? b : a));
  return { x, row, time: clamp(state.page.time(x), 0, state.recording.duration_s) };
}

function dragged(item, grip, from, to) {
  if (grip === "start") return between(to.time, endOf(item));
  if (grip === "end") return between(item.onset, to.time);
  const latest = state.recording.duration_s - item.duration;
  const moved = { onset: clamp(item.onset + to.time - from.time, 0, latest) };
  return isPoint(item) && to.row.name !== from.row.name && grip === "spot"
    ? { ...moved, channel: to.row.place }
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
  const draft = (to) => ({
    ...{ id: "new", standing: "accepted", kind: "seizure", channel: from.row.place },
    ...between(from.time, to.time),
  });
  const finish = ({ time }) =>
    (Math.abs(time - from.time) < LONGEST_SPIKE_S ? addSpike : addSeizure)(from, time);
  return { draft, finish };
}

function measuring(from) {
  measure(from);
  return { draft: () => null, finish: (to, moved) => (moved ? measure(from, to) : measure(null)) };
}

function gestureFor(event, from) {
  if (event.button === RIGHT_BUTTON || state.tools.ruler) return measuring(from);
  if (event.shiftKey) return stretchTo(from);
  if (event.ctrlKey || event.metaKey) return togglePlace(from);
  const item = itemById(event.target.closest("[data-item]")?.dataset.item);
  return item ? changing(item, event.target.dataset.grip, from) : adding(from);
}

export function setUpPointer() {
  overlay.addEventListener("contextmenu", (event) => event.preventDefault());
  overlay.addEventListener("pointermove", (event) => {
    if (state.page?.rows.length) setCursor(pointAt(event));
  });
  overlay.addEventListener("pointerdown", (event) => {
    if (![0, RIGHT_BUTTON].includes(event.button) || !state.page?.rows.length) return;
    // This click closes the menu, and means nothing else.
    if ($(":popover-open")) return;
    play(false);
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
