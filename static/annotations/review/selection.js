// The selected event: what it is, its form, and the buttons that apply to it.

import { $, clamp } from "../../portal/dom.js";
import { amend, canDecide } from "./deciding.js";
import { explain } from "./explanation.js";
import { isEditable, isOwn, isPoint, itemById, sameEvent, selectedItem, titleOf } from "./items.js";
import { canUndo } from "./labels.js";
import { changed, kinds, state, terms } from "./state.js";
import { clock } from "../eeg/time.js";

const HINT = "Click a trace to add a spike, or drag for a seizure. Press ? for the keys.";
const form = $("#edit");
const tidy = (seconds) => Number(seconds.toFixed(3));

function opinionOf(label) {
  const { reader, rejected, adjudicated, reason, certainty, comment } = label;
  const words = [rejected ? terms.reason[reason] : certainty, adjudicated && "adjudicated"];
  const said = [`${rejected ? "Rejected" : "Labelled"} by ${reader}`, ...words.filter(Boolean)];
  return `${said.join(", ")}${comment && !isOwn(label) ? `: “${comment}”` : "."}`;
}

function provenance(item) {
  const { label, standing } = item;
  if (standing === "file") return "An event that came inside the file.";
  const lines = [];
  if (label?.origin === "import") lines.push(`Imported from ${label.source}.`);
  if (label && !label.reader && label.comment) lines.push(label.comment);
  if (label?.origin === "simulator") lines.push("Planted by the simulator.");
  if (label?.batch) lines.push("Decided with its group.");
  for (const other of state.labels.values()) {
    if (other.reader && !other.deleted && sameEvent(item, other)) lines.push(opinionOf(other));
  }
  return lines.join(" ");
}

function fill(item) {
  const { label, kind, channel } = item;
  const values = {
    ...label,
    kind,
    channel,
    onset: tidy(item.onset),
    duration: tidy(item.duration),
  };
  const accepted = label && !label.rejected;
  const applies = {
    subtype: accepted && kind === "spike",
    certainty: accepted,
    reason: label?.rejected,
    comment: label,
    adjudicated: label && isOwn(label) && state.recording.adjudicates,
  };
  for (const field of [...form.elements].filter(({ name }) => name)) {
    const typing = field === document.activeElement && field.matches("input");
    if (field.type === "checkbox") field.checked = Boolean(values[field.name]);
    else if (!typing) field.value = values[field.name] ?? "";
    field.closest("label").hidden = field.name in applies && !applies[field.name];
  }
  // A proposal's id goes when its method runs again, and a label's key stays.
  form.dataset.item = label?.key ?? item.id;
}

export function drawSelection() {
  // Leaving a field saves what was typed in it, before another item's values take its place.
  if (itemById(form.dataset.item) !== selectedItem()) $("input:focus", form)?.blur();
  const item = selectedItem();
  $("#selected h2").textContent = item ? `${titleOf(item)} at ${clock(item.onset, 2)}` : "";
  $("#selected p").textContent = item ? provenance(item) : HINT;
  $("[data-does=accept]").disabled = $("[data-does=reject]").disabled = !canDecide(item);
  $("[data-does=undo]").disabled = !canUndo();
  $("[data-does=remove]").disabled = !isEditable(item);
  form.hidden = !isEditable(item) && item?.standing !== "open";
  $("[data-does=similar]").hidden = !item?.kind || !isPoint(item);
  if (!form.hidden) fill(item);
  explain(item?.proposals ?? []);
}

function edited(item, field) {
  const end = state.recording.duration_s;
  if (field.name === "adjudicated") return { adjudicated: field.checked };
  if (field.name === "onset") return { onset: clamp(field.valueAsNumber, 0, end - item.duration) };
  if (field.name === "duration")
    return { duration: clamp(field.valueAsNumber, 0, end - item.onset) };
  if (field.name !== "kind") return { [field.name]: field.value.trim() };
  // A span needs a length, to be seen and to have edges that can be dragged.
  const span = item.duration || Math.min(1, end - item.onset);
  return { kind: field.value, subtype: "", duration: kinds.get(field.value).point ? 0 : span };
}

export function setUpSelection() {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== "Escape") return;
    if (event.target.matches("button")) return;
    event.stopPropagation();
    event.target.blur();
  });
  form.addEventListener("change", ({ target }) => {
    // The form's own item: a click elsewhere moves the selection before the field reports.
    const item = itemById(form.dataset.item);
    if (item && target.reportValidity()) amend(item, edited(item, target));
    changed("selection");
  });
}
