// New labels, and changes to the selected one, at a point on the page: {time, row}.

import { placesOf } from "../eeg/sheet.js";
import { endOf, isPoint, selectedItem } from "./items.js";
import { add } from "./labels.js";
import { amend, canDecide, seenOrRevealed, select } from "./deciding.js";
import { state } from "./state.js";

const SNAP_S = 0.06;
const NEW_SEIZURE_S = 2;

export const between = (a, b) => ({ onset: Math.min(a, b), duration: Math.abs(a - b) });

/** The time of the sample from `from` to `to` that stands out most from those 40 ms each way. */
function peak({ values, rate_hz: rate, first }, from, to) {
  const step = Math.max(Math.round(0.04 * rate), 1);
  let best = { height: 0, time: (from + to) / 2 };
  for (let sample = Math.ceil(from * rate); sample <= to * rate; sample++) {
    const at = sample - first;
    const height = Math.abs(2 * values[at] - values[at - step] - values[at + step]);
    if (height > best.height) best = { height, time: sample / rate };
  }
  return best.time;
}

export function addSpike({ time, row }, until = time) {
  const onset = peak(row, Math.min(time, until) - SNAP_S, Math.max(time, until) + SNAP_S);
  select(add({ kind: "spike", channel: row.place, onset, duration: 0 }), { stay: true });
}

export function addSeizure({ time, row }, until = time + NEW_SEIZURE_S) {
  const span = between(time, Math.min(until, state.recording.duration_s));
  select(add({ kind: "seizure", channel: row.place, ...span }), { stay: true });
}

/** Move the nearer end of the selected span. */
export function stretchTo({ time }) {
  const item = selectedItem();
  if (!canDecide(item) || isPoint(item)) return;
  amend(item, between(time, time > item.onset + item.duration / 2 ? item.onset : endOf(item)));
}

/** Add the row's electrodes to the selected event, or take them off it. */
export function togglePlace({ row }) {
  const item = selectedItem();
  if (!canDecide(item) || !seenOrRevealed(item)) return;
  const places = new Set(placesOf(item.channel));
  if (!places.delete(row.place)) places.add(row.place);
  amend(item, { channel: [...places].join(", ") });
}
