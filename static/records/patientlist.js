// Previews a patient list as soon as it is chosen, and applies it on request.

import { newestOnly, request } from "../portal/api.js";
import { $, attempt, count, el, onSubmit } from "../portal/dom.js";

const MOST_ROWS = 500;
const form = $("#patient-list");
const url = `${form.closest("[data-api]").dataset.api}patient-list/`;

function row({ code, action, changes }) {
  const lines = changes.map(({ field, old, new: value }) =>
    el("div", {}, `${field.replace("_", " ")}: ${old ? `${old} → ` : ""}${value}`),
  );
  return el("tr", {}, el("td", {}, code), el("td.nowrap", {}, action), el("td", {}, ...lines));
}

const askPlan = newestOnly(
  () => form.file.files.length && request("POST", url, new FormData(form)),
);

async function preview() {
  $("#plan").hidden = true;
  const plan = await askPlan();
  if (!plan) return;
  const { question, patients, warnings } = plan;
  if (question) {
    $("#date-question").textContent = question;
    $("#date-order").hidden = false;
    return;
  }
  const having = (wanted) => patients.filter(({ action }) => action === wanted);
  const [added, updated] = [having("add"), having("update")];
  $("#plan-summary").textContent =
    `${count(added.length, "patient")} to add, ${updated.length} to update, ` +
    `${having("keep").length} unchanged.`;
  $("#plan-warnings").replaceChildren(...warnings.map((text) => el("p.notice.warning", {}, text)));
  $("#plan tbody").replaceChildren(...[...updated, ...added].slice(0, MOST_ROWS).map(row));
  $("#plan button").disabled = !added.length && !updated.length;
  $("#plan").hidden = false;
}

form.addEventListener("change", ({ target }) => {
  if (target === form.file) {
    for (const choice of form.date_order) choice.checked = false;
    $("#date-order").hidden = true;
  }
  attempt(form, preview);
});
onSubmit(form, async () => {
  const body = new FormData(form);
  body.set("apply", "true");
  await request("POST", url, body);
  location.reload();
});
