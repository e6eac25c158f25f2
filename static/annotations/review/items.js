// Proposals, labels and the file's own events as one list in order of time.
// An item is {id, onset, duration, kind, channel, standing} with its `proposal`, `label` or `text`.
// A decided proposal and its label are one item, so a selection survives the decision.

import { $ } from "../../portal/dom.js";
import { kinds, state, user, versionOf } from "./state.js";

let cache = { version: -1, items: [] };

function standingOf(label) {
  if (label.rejected) return "rejected";
  return label.reader && label.reader !== user ? "colleague" : "accepted";
}

function item(id, label, proposal) {
  const { onset, duration, kind, channel } = label ?? proposal;
  const standing = label ? standingOf(label) : "open";
  return { id, onset, duration, kind, channel, standing, label, proposal };
}

function build() {
  const live = [...state.labels.values()].filter((label) => !label.deleted);
  const own = live.filter((label) => label.reader === user);
  const byId = new Map(own.filter((label) => label.id).map((label) => [label.id, label]));
  const byProposal = new Map(own.map((label) => [label.proposal, label]));
  const paired = new Set();
  const items = [];
  for (const proposal of state.proposals.values()) {
    const label = byProposal.get(proposal.id) ?? byId.get(proposal.decided_by);
    if (!paired.has(label)) items.push(item(`p${proposal.id}`, label, proposal));
    if (label) paired.add(label);
  }
  for (const label of live) {
    const othersRejection = label.rejected && label.reader !== user;
    if (!paired.has(label) && !othersRejection) items.push(item(label.key, label));
  }
  state.fileEvents.forEach((event, index) => {
    items.push({ ...event, id: `f${index}`, standing: "file" });
  });
  return items.sort((a, b) => a.onset - b.onset);
}

export function allItems() {
  if (cache.version !== versionOf("items")) cache = { version: versionOf("items"), items: build() };
  return cache.items;
}

export const itemById = (id) =>
  id && allItems().find((one) => one.id === id || one.label?.key === id);
export const selectedItem = () => itemById(state.selected);

/** The items that the list shows under its filter. */
export function listedItems() {
  const show = $("#show").value;
  return allItems().filter(({ standing, kind }) =>
    show === "all" ? standing !== "file" : standing === show || kind === show,
  );
}

export const isPoint = (one) => kinds.get(one.kind)?.point || !one.duration;
export const endOf = (one) => one.onset + (isPoint(one) ? 0 : one.duration);

/** Labels from a folder or the simulator have no reader, and anybody may correct them. */
export const isEditable = (one) => Boolean(one?.label) && (one.label.reader ?? user) === user;

export function titleOf(one) {
  if (one.standing === "file") return one.text;
  const name = (one.kind === "other" && one.label?.comment) || kinds.get(one.kind)?.title;
  return `${name ?? one.kind} ${one.channel}`.trim();
}
