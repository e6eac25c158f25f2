// Proposals, labels and the file's own events as one list in order of time.
// An item is {id, onset, duration, kind, channel, standing} with its `proposals`, `label` or `text`.
// What several methods found is one item, and stays one with the label that decides it.

import { $ } from "../../portal/dom.js";
import { byLikelihood, passes, scoreOf } from "./ranking.js";
import { kinds, state, terms, user, versionOf } from "./state.js";

/** As the server matches a label to a proposal. */
const SAME_POINT_S = 0.1;
let cache = { version: -1, items: [] };

export const isPoint = (one) => kinds.get(one.kind)?.point || !one.duration;
export const endOf = (one) => one.onset + (isPoint(one) ? 0 : one.duration);

export function sameEvent(a, b) {
  if (a.kind !== b.kind) return false;
  if (isPoint(a)) return Math.abs(a.onset - b.onset) < SAME_POINT_S;
  return a.onset < endOf(b) && b.onset < endOf(a);
}

const rankOf = ({ method }) => state.methods.findIndex(({ name }) => name === method);

/** The proposals that are one event, those of the method that readers see first leading. */
function agreeing(proposals) {
  const groups = [];
  const last = new Map();
  for (const proposal of proposals.sort((a, b) => a.onset - b.onset)) {
    const group = last.get(proposal.kind);
    const joins = group?.every((one) => one.method !== proposal.method && sameEvent(one, proposal));
    if (joins) group.push(proposal);
    else last.set(proposal.kind, groups[groups.push([proposal]) - 1]);
  }
  return groups.map((group) => group.sort((a, b) => rankOf(a) - rankOf(b)));
}

/** As the server tells whether a label speaks for an event: the same point, or most of its span. */
function covers(label, event) {
  const shared = Math.min(endOf(label), endOf(event)) - Math.max(label.onset, event.onset);
  return sameEvent(label, event) && (isPoint(event) || shared > event.duration / 2);
}

/** A consensus belongs to the panel, whoever recorded it. */
export const isOwn = (label) => label.reader === user && label.origin !== "consensus";

function standingOf(label) {
  if (!isOwn(label)) return "colleague";
  return label.rejected ? "rejected" : "accepted";
}

function item(id, label, proposals = []) {
  const { onset, duration, kind, channel } = label ?? proposals[0];
  const standing = label ? standingOf(label) : "open";
  return { id, onset, duration, kind, channel, standing, label, proposals };
}

/** Somebody else's label takes the place of an undecided proposal, and yields to the reader's. */
function addOthers(items, labels) {
  const bySecond = Map.groupBy(items, ({ onset }) => Math.floor(onset));
  const spans = items.filter((one) => !isPoint(one));
  const around = ({ onset }) =>
    [-1, 0, 1].flatMap((by) => bySecond.get(Math.floor(onset) + by) ?? []);
  for (const label of labels) {
    const near = isPoint(label) ? around(label) : spans;
    const decided = near.find((one) => one.label && isOwn(one.label) && covers(one, label));
    const open = near.find((one) => !one.label && covers(label, one));
    if (decided) decided.also = [...(decided.also ?? []), label.key];
    else if (open) Object.assign(open, item(open.id, label, open.proposals));
    else items.push(item(label.key, label));
  }
}

/** Nobody decides each spike of a seizure, so those proposals wait at the end of the list. */
function markIctal(items) {
  let until = -Infinity;
  for (const one of items) {
    if (one.kind === "seizure" && !one.label?.rejected) until = Math.max(until, endOf(one));
    one.ictal = one.standing === "open" && isPoint(one) && one.onset < until;
  }
}

export const awaitsDecision = (one) => one.standing === "open" && !one.ictal;

/** Sleep stages have a screen of their own. */
const isEvent = ({ kind }) => !kinds.get(kind)?.stage;

function build() {
  const live = [...state.labels.values()].filter((label) => !label.deleted && isEvent(label));
  const own = live.filter(isOwn);
  const byId = new Map(own.filter((label) => label.id).map((label) => [label.id, label]));
  const byProposal = new Map(own.map((label) => [label.proposal, label]));
  const labelOf = (proposal) => byProposal.get(proposal.id) ?? byId.get(proposal.decided_by);
  const shown = [...state.proposals.values()].filter(
    (one) => isEvent(one) && (passes(one) || byProposal.has(one.id)),
  );
  const paired = new Set();
  const items = [];
  for (const group of agreeing(shown)) {
    const label = group.map(labelOf).find(Boolean);
    if (!paired.has(label)) items.push(item(`p${group[0].id}`, label, group));
    if (label) paired.add(label);
  }
  for (const label of own) if (!paired.has(label)) items.push(item(label.key, label));
  addOthers(
    items,
    live.filter((label) => !isOwn(label) && !label.rejected),
  );
  state.fileEvents.forEach((event, index) => {
    items.push({ ...event, id: `f${index}`, channel: "", standing: "file", proposals: [] });
  });
  items.sort((a, b) => a.onset - b.onset);
  markIctal(items);
  return items;
}

function built() {
  if (cache.version === versionOf("items")) return cache;
  const items = build();
  const idsOf = (one) => [
    ...[one.id, one.label?.key, ...(one.also ?? [])].filter(Boolean),
    ...one.proposals.map(({ id }) => `p${id}`),
  ];
  const byId = new Map(items.toReversed().flatMap((one) => idsOf(one).map((id) => [id, one])));
  return (cache = { version: versionOf("items"), items, byId });
}

export const allItems = () => built().items;

/** By the id of any of its parts, so that a selection outlives their coming and going. */
export const itemById = (id) => built().byId.get(id);

export const selectedItem = () => itemById(state.selected);

/** Whether it is a proposal that the first method of its kind, among those that ran, did not make. */
function isSecondary({ proposals: [lead] }) {
  if (!lead) return false;
  const ran = ({ name }) => state.runs.has(name) && !state.runs.get(name).error;
  const first = state.methods.find((method) => method.kind === lead.kind && ran(method));
  return Boolean(first) && first.name !== lead.method;
}

export const SECTIONS = ["", "Found only by other methods", "Spikes during a seizure"];
export const sectionOf = (one) => (one.ictal ? 2 : Number(isSecondary(one)));

/** Every item in the list's order, section by section. */
export const orderedItems = () => (built().ordered ??= ordered());

function ordered() {
  const likelihood = (one) => (one.standing === "open" ? scoreOf(one.proposals[0]) : -1);
  const keyed = allItems().map((one) => [
    sectionOf(one),
    byLikelihood() ? likelihood(one) : 0,
    one,
  ]);
  return keyed.sort((a, b) => a[0] - b[0] || b[1] - a[1]).map(([, , one]) => one);
}

/** Whether the list's filter lets it through. */
export function isListed({ standing, kind }) {
  const show = $("#show").value;
  return show === "all" ? standing !== "file" : standing === show || kind === show;
}

/** Labels from a folder or the simulator have no reader, and anybody may correct them. */
export const isEditable = (one) => Boolean(one?.label) && (!one.label.reader || isOwn(one.label));

export function titleOf(one) {
  if (one.standing === "file") return one.text;
  const exact = one.kind === "other" ? one.label?.comment : terms.subtype[one.label?.subtype];
  const name = exact || kinds.get(one.kind)?.title;
  return `${name ?? one.kind} ${one.channel}`.trim();
}
