// Selecting events, and deciding them.

import { endOf, isEditable, isListed, itemById, orderedItems, selectedItem } from "./items.js";
import * as labels from "./labels.js";
import { byLikelihood } from "./ranking.js";
import { changed, state } from "./state.js";
import { reveal } from "./view.js";

export function select(id, { stay = false } = {}) {
  state.selected = id;
  const item = selectedItem();
  if (item && !stay) reveal(item.onset);
  changed("selection");
}

/** Add the reader's own label for an event that is a proposal, or somebody else's label. */
function adopt({ proposals: [lead], onset, duration, kind, channel }, fields) {
  const label = { proposal: lead?.id, onset, duration, kind, channel, ...fields };
  label.duration = Math.min(label.duration, state.recording.duration_s - label.onset);
  labels.add(label);
}

/** Change an item's label, or make one where the reader may not. */
export function amend(item, fields) {
  if (isEditable(item)) labels.edit(item.label.key, fields);
  else adopt(item, fields);
}

const isIn = ({ start, page }, item) => item.onset <= start + page && endOf(item) >= start;

export const canDecide = (item) => Boolean(item) && item.standing !== "file";

/** A change is only about what the reader can see. Otherwise its key brings the item into view. */
export function seenOrRevealed(item) {
  const seen = isIn(state.page?.view ?? {}, item);
  if (!seen) reveal(item.onset);
  return seen;
}

/** `reason` says what a rejected event is instead. */
export function decide(rejected, reason = "") {
  const item = selectedItem();
  if (!canDecide(item) || !seenOrRevealed(item)) return;
  const items = orderedItems();
  const rest = byLikelihood() ? items : items.slice(items.indexOf(item));
  const canFollow = (one) => one.standing === "open" && one.ictal <= item.ictal && isListed(one);
  const next = rest.find((one) => one !== item && canFollow(one));
  // A decision is the reader's own opinion, so it never rewrites a label that is everybody's.
  (item.standing === "colleague" ? adopt : amend)(item, { rejected, reason });
  if (next) select(next.id);
}

/** From the selection if it is on the page, or else from the page. */
export function step(direction) {
  const current = selectedItem();
  const items = direction > 0 ? orderedItems() : orderedItems().toReversed();
  const { start, page } = state.view;
  const beyond = ({ onset }) => (direction > 0 ? onset >= start : onset <= start + page);
  const ahead =
    current && isIn(state.view, current)
      ? items.slice(items.indexOf(current) + 1)
      : items.filter((item) => byLikelihood() || beyond(item));
  const next = ahead.find(isListed);
  if (next) select(next.id);
}

export function undo() {
  const label = labels.undo();
  if (!label) return;
  select((itemById(label.key) ?? itemById(`p${label.proposal}`))?.id ?? null);
  reveal(label.onset);
}

export function remove() {
  const item = selectedItem();
  if (isEditable(item) && seenOrRevealed(item)) labels.edit(item.label.key, { deleted: true });
}
