// Choosing the example pages. The server cuts them, so each change reloads the draft.

import { notify } from "../../annotations/eeg/notices.js";
import { clock, parseTime } from "../../annotations/eeg/time.js";
import { $, el, onSubmit } from "../../portal/dom.js";
import { data } from "./data.js";
import { patch, wordsSaved } from "./writing.js";

const choices = data.examples.map(({ choice }) => choice);

async function store(examples) {
  await wordsSaved();
  await patch({ examples });
  location.reload();
}

const storeOrTell = (examples) =>
  store(examples).catch((error) => notify("examples", error.message, "error"));

function fill({ elements }, { start, duration, ...rest }) {
  elements.start.value = start === undefined ? "" : clock(start, 1);
  for (const [name, value] of Object.entries({ ...rest, page: duration })) {
    const [field, text] = [elements[name], String(value ?? "")];
    field.value = text;
    if (field.value !== text) field.append(el("option", { selected: true }, text));
  }
}

function read(form) {
  const { start, page, sensitivity, ...rest } = Object.fromEntries(new FormData(form));
  const seconds = parseTime(start, data.recording.duration_s);
  if (Number.isNaN(seconds)) throw new Error(`“${start}” is no time. Try ${clock(0)} or 90 s.`);
  return { ...rest, start: seconds, duration: page, sensitivity: sensitivity || null };
}

export function setUpChoosing() {
  const form = $("#choosing form");
  let index;
  $("#examples").addEventListener("click", ({ target: { id, dataset } }) => {
    if (id === "suggested") storeOrTell(null);
    if (dataset.removes) storeOrTell(choices.toSpliced(Number(dataset.removes), 1));
    if (!dataset.edits) return;
    index = Number(dataset.edits);
    form.reset();
    fill(form, choices[index] ?? data.defaults);
    $("#choosing").showModal();
  });
  $("#finding").addEventListener("change", ({ target: { value } }) => {
    if (value) form.elements.start.value = clock(Number(value), 1);
  });
  onSubmit(form, () => store(choices.toSpliced(index, 1, read(form))));
}
