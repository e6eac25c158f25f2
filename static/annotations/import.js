// Previews a label file, lets the reader map its words to kinds, and imports it.

import { newestOnly, recordingUrl, request } from "../portal/api.js";
import { $, attempt, count, el, onSubmit } from "../portal/dom.js";

const form = $("#label-import");

function post(fields = {}) {
  const body = new FormData();
  if (form.file.files.length) body.set("file", form.file.files[0]);
  for (const [name, value] of Object.entries(fields)) body.set(name, JSON.stringify(value));
  return request("POST", `${recordingUrl(form.dataset.recording)}labels/import/`, body);
}

const cell = (value) => el(typeof value === "number" ? "td.number" : "td", {}, value);
const row = (...values) => el("tr", {}, ...values.map(cell));

function wordRow({ word, count: times, kind }) {
  const select = $("#kinds").content.firstElementChild.cloneNode(true);
  Object.assign(select, { value: kind ?? "", ariaLabel: `Import ${word} as` });
  select.dataset.word = word;
  return row(word, times, select);
}

const askPreview = newestOnly(post);

async function preview() {
  $("#preview").hidden = $("#done").hidden = true;
  const { format, words, first_rows: rows, warnings } = await askPreview();
  const total = words.reduce((sum, word) => sum + word.count, 0);
  $("#preview h2").textContent = `${format}: ${count(total, "event")}`;
  $("#warnings").replaceChildren(...warnings.map((text) => el("p.notice.warning", {}, text)));
  $("#words").replaceChildren(...words.map(wordRow));
  const tidy = (seconds) => Number(seconds.toFixed(4));
  $("#rows").replaceChildren(
    ...rows.map((one) => row(one.word, tidy(one.onset), tidy(one.duration), one.channel)),
  );
  $("[type=submit]", form).disabled = !total;
  $("#preview").hidden = false;
}

form.file.addEventListener("change", () => attempt(form, preview));
$("#embedded").addEventListener("click", () => {
  form.file.value = "";
  attempt(form, preview);
});
onSubmit(form, async () => {
  const choices = [...form.querySelectorAll("[data-word]")];
  const mapping = Object.fromEntries(choices.map((one) => [one.dataset.word, one.value || null]));
  const { added } = await post({ mapping, apply: true });
  $("#done span").textContent = `${count(added, "new label")} added.`;
  $("#preview").hidden = true;
  $("#done").hidden = false;
});
