import { request } from "../portal/api.js";
import { $, el, onSubmit } from "../portal/dom.js";
import { watchDropzone } from "./dropzone.js";
import { forget, upload } from "./tus.js";

const form = $("#upload");
const [bar, state] = [$("progress", form), $("#state")];
const chosen = new Map();

function size(bytes) {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), 3);
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

function listChosen() {
  const rows = [...chosen.values()].map(({ file, path }) => {
    const onclick = () => {
      chosen.delete(path);
      listChosen();
    };
    return el(
      "li.row",
      {},
      el("span.spacer.clipped", {}, path),
      el("span.quiet", {}, size(file.size)),
      el("button.plain", { type: "button", ariaLabel: `Remove ${path}`, onclick }, "✕"),
    );
  });
  $("#files").replaceChildren(...rows);
}

async function sendAll(entries) {
  const total = entries.reduce((sum, { file }) => sum + file.size, 0);
  const ids = [];
  let before = 0;
  for (const entry of entries) {
    const onSent = (bytes) => {
      bar.value = (before + bytes) / (total || 1);
      state.textContent = `${size(before + bytes)} of ${size(total)}`;
    };
    const onWaiting = () => (state.textContent = "Connection lost. Resuming when it is back…");
    ids.push(await upload(form.dataset.user, entry, onSent, onWaiting));
    before += entry.file.size;
  }
  return ids;
}

function showResults({ recordings, left_out: leftOut }) {
  const added = recordings.map(({ id, name, patient, duplicate }) =>
    el(
      "li.row",
      {},
      el("a", { href: `/recordings/${id}/` }, name),
      el("span.quiet", {}, patient),
      duplicate && el("span.tag.warning", {}, "Already uploaded for this patient; not added again"),
    ),
  );
  const others = leftOut.map((cause) => el("li.notice.warning", {}, `Left out: ${cause}`));
  $("#results ul").replaceChildren(...added, ...others);
  $("#results").hidden = false;
}

const warnOnLeaving = (event) => event.preventDefault();

function setBusy(busy) {
  $("fieldset", form).disabled = $("[type=submit]", form).disabled = busy;
  bar.hidden = !busy;
  state.textContent = "";
  window[busy ? "addEventListener" : "removeEventListener"]("beforeunload", warnOnLeaving);
}

async function submit() {
  const entries = [...chosen.values()];
  if (!entries.length) throw new Error("Choose a file first.");
  const fields = Object.fromEntries(new FormData(form));
  delete fields.file;
  let answer;
  setBusy(true);
  try {
    const ids = await sendAll(entries);
    state.textContent = "Checking the files…";
    answer = await request("POST", "/api/v1/recordings/", { ...fields, upload: ids });
  } finally {
    setBusy(false);
  }
  for (const entry of entries) forget(form.dataset.user, entry);
  chosen.clear();
  listChosen();
  const plainCase = answer.recordings.length === 1 && !answer.duplicate && !answer.left_out.length;
  if (plainCase) location.assign(`/recordings/${answer.id}/`);
  else showResults(answer);
}

watchDropzone($(".dropzone"), (entries) => {
  for (const entry of entries) chosen.set(entry.path, entry);
  listChosen();
});
form.patient_from_name.addEventListener("change", ({ target }) => {
  form.patient.disabled = target.checked;
});
onSubmit(form, submit);
