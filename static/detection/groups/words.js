// The list of groups, and the counts on the screen.

import { notify } from "../../annotations/eeg/notices.js";
import { $, count, el } from "../../portal/dom.js";
import { canUndo } from "./deciding.js";
import { focused, included, openIn, state } from "./state.js";
import { pageOf } from "./strips.js";

const STANDINGS = ["accepted", "rejected", "open"];
const button = (key) => $(`[data-key=${key}]`);

function tallyOf({ members }) {
  const those = Map.groupBy(members, ({ standing }) => standing);
  return STANDINGS.filter((one) => those.has(one)).map((one) => [one, those.get(one).length]);
}

export function listGroups(onChoose) {
  const row = (group) => {
    const parts = [el("span.clipped", {}, group.title), el("span.tally")];
    return el("li", {}, el("button.plain", { onclick: () => onChoose(group) }, ...parts));
  };
  $("#groups").replaceChildren(...state.groups.map(row));
}

function describeRow(group, index) {
  const row = $("#groups").children[index].firstChild;
  const part = ([standing, number]) => el(`span.tag.${standing}`, {}, `${number} ${standing}`);
  $(".tally", row).replaceChildren(...tallyOf(group).map(part));
  row.ariaCurrent = String(group === state.group);
  if (group === state.group) row.scrollIntoView({ block: "nearest" });
}

function describeGroup(group) {
  const { first, members } = pageOf(group, state.index);
  const [size, picked] = [included(group).length, openIn(group).length - included(group).length];
  $("#about h2").textContent = `${group.title}: ${count(group.members.length, "wave")}`;
  $("#counts").textContent = picked ? `${picked} picked out` : "The least typical first";
  $("#range").textContent = `${first + 1}–${first + members.length} of ${group.members.length}`;
  notify("note", group.note, "");
  for (const [key, verb] of Object.entries({ a: "Accept", r: "Reject" })) {
    $("span", button(key)).textContent = `${verb} ${size}`;
    button(key).disabled = !size;
  }
  for (const key of "xsd") button(key).disabled = focused().standing !== "open";
}

export function describe() {
  const all = state.groups.flatMap(({ members }) => members);
  const decided = all.length - openIn({ members: all }).length;
  $("#tally").textContent = `${decided} of ${all.length} decided`;
  notify("done", decided === all.length ? "Every group is decided." : "", "success");
  state.groups.forEach(describeRow);
  describeGroup(state.group);
  button("u").disabled = !canUndo();
  button("v").ariaPressed = String(state.inContext);
  $("#back").search = `at=${focused().onset}`;
}
