// Review by the group: the keys, and the start.

import { setUpControls } from "../../annotations/eeg/controls.js";
import { notify } from "../../annotations/eeg/notices.js";
import { allSaved } from "../../annotations/eeg/saving.js";
import { onSteppingKeys } from "../../annotations/eeg/stage.js";
import { setClock } from "../../annotations/eeg/time.js";
import { get } from "../../portal/api.js";
import { darkMode } from "../../portal/charts.js";
import { $, clamp } from "../../portal/dom.js";
import { decide, undo } from "./deciding.js";
import { isShown, redraw, show } from "./screen.js";
import { clusters, lookAlikes, RELOAD } from "./sources.js";
import { api, focused, included, method, openIn, state } from "./state.js";
import { perPage } from "./strips.js";
import { listGroups } from "./words.js";

const terms = $("#terms");

function focus(index) {
  state.index = clamp(index, 0, state.group.members.length - 1);
  show();
}

function go(group, member = group && openIn(group)[0]) {
  if (!group) return;
  if (group !== state.group) terms.reset();
  state.group = group;
  focus(group.members.indexOf(member));
}

/** The next group with something open, starting over at the end for what was picked out. */
function goOn() {
  const after = state.groups.indexOf(state.group) + 1;
  const order = [...state.groups.slice(after), ...state.groups.slice(0, after)];
  go(order.find((group) => openIn(group).length) ?? state.group);
}

function decideThese(members, rejected, reason = terms.elements.reason.value) {
  if (!isShown() || !members.length) return false;
  decide(members, { rejected, reason, subtype: terms.elements.subtype.value }, show);
  return true;
}

function decideGroup(rejected, reason) {
  if (!decideThese(included(state.group), rejected, reason)) return;
  for (const member of state.group.members) member.picked = false;
  goOn();
}

function decideOne(rejected) {
  if (focused().standing !== "open" || !decideThese([focused()], rejected)) return;
  const open = openIn(state.group);
  const later = open.find((member) => state.group.members.indexOf(member) > state.index);
  if (open.length) go(state.group, later);
  else goOn();
}

function pick(index = state.index) {
  if (!isShown()) return;
  const member = state.group.members[index];
  if (member.standing === "open") member.picked = !member.picked;
  focus(index);
}

function takeBack() {
  const member = undo();
  go(state.groups.find(({ members }) => members.includes(member)) ?? state.group, member);
}

function toggleContext(wanted = !state.inContext) {
  state.inContext = wanted;
  redraw();
}

const leaveFor = (address) => allSaved().then(() => location.assign(address));
const neighbour = (by) => state.groups[state.groups.indexOf(state.group) + by];
const reasons = [...terms.elements.reason.options].slice(1);
const KEYS = {
  a: () => decideGroup(false),
  r: () => decideGroup(true),
  ...Object.fromEntries(reasons.map(({ value }, at) => [at + 1, () => decideGroup(true, value)])),
  s: () => decideOne(false),
  d: () => decideOne(true),
  x: () => pick(),
  u: takeBack,
  n: () => go(neighbour(1)),
  p: () => go(neighbour(-1)),
  v: () => toggleContext(),
  escape: () => toggleContext(false),
  arrowleft: () => focus(state.index - 1),
  arrowright: () => focus(state.index + 1),
  pageup: () => focus(state.index - perPage()),
  pagedown: () => focus(state.index + perPage()),
  home: () => focus(0),
  end: () => focus(Infinity),
  f() {
    const { onset: at, channel } = focused();
    leaveFor(`../similar/?${new URLSearchParams({ at, channel })}`);
  },
};

const whenStarted = (keys) =>
  Object.fromEntries(Object.entries(keys).map(([key, run]) => [key, () => state.group && run()]));

function start(groups) {
  state.groups = groups;
  for (const part of ["#side", "#about", "footer"]) $(part).hidden = false;
  $("#viewer-state").hidden = true;
  listGroups(go);
  $("#gallery").addEventListener("click", ({ target }) => {
    const strip = target.closest(".strip");
    if (strip) pick(Number(strip.dataset.index));
  });
  go(groups.find((group) => openIn(group).length) ?? groups[0]);
  new ResizeObserver(redraw).observe($("#side"));
  new ResizeObserver(redraw).observe($("#about"));
  darkMode.addEventListener("change", redraw);
}

try {
  onSteppingKeys({ b: () => leaveFor($("#back").href), ...whenStarted(KEYS) });
  setUpControls(() => state.group && redraw());
  state.recording = await get(api);
  setClock(state.recording.start);
  const { groups, nothing } = await (method ? clusters() : lookAlikes());
  if (groups.length) start(groups);
  else $("#viewer-state").textContent = nothing;
} catch (error) {
  $("#viewer-state").hidden = true;
  const what = method ? "The groups could not be loaded" : "The search failed";
  notify("start", `${what}: ${error.message}`, "error", error.passing ? RELOAD : null);
}
