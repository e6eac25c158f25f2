// The selected event: what it is, its form, and the buttons that apply to it.

import { $, clamp } from "../../portal/dom.js";
import { amend, canDecide } from "./actions.js";
import { explain } from "./explanation.js";
import { isEditable, itemById, sameEvent, selectedItem, titleOf } from "./items.js";
import { canUndo } from "./labels.js";
import { changed, kinds, state, user } from "./state.js";
import { clock } from "../eeg/time.js";

const HINT = "Press N for the next proposal. Click a trace to add a spike, or drag for a seizure.";
const form = $("#edit");
const tidy = (seconds) => Number(seconds.toFixed(3));

function provenance(item) {
  const { label, standing } = item;
  if (standing === "file") return "An event that came inside the file.";
  const lines = [];
  if (label?.origin === "import") lines.push(`Imported from ${label.source}.`);
  if (label?.origin === "simulator") lines.push("Planted by the simulator.");
  for (const { reader, rejected, adjudicated, deleted, ...event } of state.labels.values()) {
    if (!reader || deleted || !sameEvent(item, event)) continue;
    lines.push(
      `${rejected ? "Rejected" : "Labelled"} by ${reader}${adjudicated ? ", adjudicated" : ""}.`,
    );
  }
  return [...lines, label?.comment ?? ""].join(" ");
}

export function drawSelection() {
  const item = selectedItem();
  $("#selected h2").textContent = item ? `${titleOf(item)} at ${clock(item.onset, 2)}` : "";
  $("#selected p").textContent = item ? provenance(item) : HINT;
  $("[data-does=accept]").disabled = $("[data-does=reject]").disabled = !canDecide(item);
  $("[data-does=undo]").disabled = !canUndo();
  $("[data-does=remove]").disabled = !isEditable(item);
  form.hidden = !isEditable(item) && item?.standing !== "open";
  if (!form.hidden) {
    const values = { kind: item.kind, onset: tidy(item.onset), duration: tidy(item.duration) };
    for (const [name, value] of Object.entries(values)) {
      const typing = form[name] === document.activeElement && form[name].matches("input");
      if (!typing || form.dataset.item !== item.id) form[name].value = value;
    }
    if (form.adjudicated) {
      form.adjudicated.checked = Boolean(item.label?.adjudicated);
      form.adjudicated.closest("label").hidden = item.label?.reader !== user;
    }
    form.dataset.item = item.id;
  }
  explain(item?.proposals ?? []);
}

function edited(item, field) {
  const end = state.recording.duration_s;
  if (field.name === "adjudicated") return { adjudicated: field.checked };
  if (field.name === "onset") return { onset: clamp(field.valueAsNumber, 0, end - item.duration) };
  if (field.name === "duration")
    return { duration: clamp(field.valueAsNumber, 0, end - item.onset) };
  // A span needs a length, to be seen and to have edges that can be dragged.
  const span = item.duration || Math.min(1, end - item.onset);
  return { kind: field.value, duration: kinds.get(field.value).point ? 0 : span };
}

export function setUpSelection() {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" || key === "Escape") target.blur();
  });
  form.addEventListener("change", ({ target }) => {
    // The form's own item: a click elsewhere moves the selection before the field reports.
    const item = itemById(form.dataset.item);
    if (item && target.reportValidity()) amend(item, edited(item, target));
    changed("selection");
  });
}
