// The editor for a reader's own montages. A trace is [first, second]; two empty ones are a gap.

import { $, el } from "../../portal/dom.js";
import { chosenMontage, listOwnMontages, ownMontages, setControl } from "../eeg/controls.js";
import { rememberMontage } from "../eeg/preferences.js";
import { labelOf } from "./channels.js";
import { state } from "./state.js";

const REFERENCES = { "": "As recorded", Avg: "Average", Lap: "Laplacian", Ears: "Both ears" };
const GAP = ["", ""];
const form = $("#montages form");
const list = $("ol", form);
let traces = [];

const isGap = ([first]) => !first;

function menu(trace, which, ariaLabel, extra = {}) {
  const names = state.recording.channels.map(labelOf);
  // A saved montage may name what this recording lacks, and must keep it.
  const values = new Set([...Object.keys(extra), ...names, trace[which]]);
  const option = (value) =>
    el("option", { value, selected: value === trace[which] }, extra[value] ?? value);
  const onchange = ({ target }) => (trace[which] = target.value);
  return el("select.spacer", { ariaLabel, onchange }, ...[...values].map(option));
}

function rowOf(trace, index) {
  const button = (text, title, to) => {
    const onclick = () => {
      traces.splice(index, 1);
      if (to !== null) traces.splice(to, 0, trace);
      drawRows(to ?? index, `[title="${title}"]`);
    };
    const disabled = to !== null && !traces[to];
    return el("button.plain", { type: "button", title, ariaLabel: title, disabled, onclick }, text);
  };
  const inputs = isGap(trace)
    ? [el("span.spacer.quiet", {}, "Gap")]
    : [menu(trace, 0, "First input"), "−", menu(trace, 1, "Second input", REFERENCES)];
  const buttons = [button("↑", "Move up", index - 1), button("↓", "Move down", index + 1)];
  return el("li.row", {}, ...inputs, ...buttons, button("✕", "Remove", null));
}

/** The focus goes to what `selector` finds in row `index`. */
function drawRows(index, selector) {
  list.replaceChildren(...traces.map(rowOf));
  const row = selector && (list.children[index] ?? list.lastChild);
  if (row) $(selector, row)?.focus();
}

/** It goes on from the last trace: along its chain, or with the same reference. */
function addTrace() {
  const names = state.recording.channels.map(labelOf);
  const [first, second] = traces.at(-1) ?? GAP;
  const after = (name) => names[(names.indexOf(name) + 1) % names.length];
  const chained = names.includes(second);
  traces.push(chained ? [second, after(second)] : [after(first), second]);
  drawRows(traces.length - 1, "select");
}

function open() {
  const own = chosenMontage();
  const rows = state.page?.rows ?? [];
  const shown = rows.flatMap((row, index) =>
    index && row.group !== rows[index - 1].group ? [GAP, row.inputs] : [row.inputs],
  );
  traces = (own?.traces ?? shown).map((trace) => [...trace]);
  form.elements.name.value = own?.name ?? "";
  $("#montage-delete").hidden = !own;
  $(".error", form).hidden = true;
  drawRows();
}

/** Store the montage and show it. Without traces, delete it. */
function keep(name, kept) {
  rememberMontage(name, kept);
  listOwnMontages();
  setControl("montage", kept ? `own:${name}` : "longitudinal");
  $("#montages").close();
}

function save(event) {
  if (event.submitter?.formNoValidate) return;
  event.preventDefault();
  const name = form.elements.name.value.trim();
  const taken = ownMontages().some((one) => one.name === name) && name !== chosenMontage()?.name;
  const fault =
    (traces.every(isGap) && "Add at least one trace.") ||
    (taken && "You have a montage of that name. Choose another name, or edit that one.");
  Object.assign($(".error", form), { hidden: !fault, textContent: fault || "" });
  if (!fault) keep(name, traces);
}

export function setUpMontages() {
  const on = (selector, listener) => $(selector).addEventListener("click", listener);
  on("[data-opens=montages]", open);
  on("#montage-trace", addTrace);
  on("#montage-gap", () => drawRows(traces.push([...GAP]) - 1, "button:last-child"));
  on("#montage-clear", () => drawRows((traces = []).length));
  on("#montage-delete", () => keep(chosenMontage().name));
  form.addEventListener("submit", save);
}
