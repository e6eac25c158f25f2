import { $, attempt } from "../../portal/dom.js";
import { showSignOff } from "./signoff.js";
import { state } from "./state.js";

function setUpExport() {
  const form = $("#export form");
  form.elements.type.addEventListener("change", ({ target }) => {
    $("#clip").hidden = $("#clip").disabled = target.value !== "recording";
  });
  form.start.max = state.recording.duration_s - 0.1;
  $("#this-page").addEventListener("click", () => {
    form.start.value = state.view.start;
    form.duration.value = state.view.page;
  });
}

export function setUpDialogs() {
  for (const button of document.querySelectorAll("[data-opens]")) {
    button.addEventListener("click", () => $(`#${button.dataset.opens}`).showModal());
  }
  $("[data-opens=sign-off]").addEventListener("click", () => attempt($("#sign-off"), showSignOff));
  setUpExport();
}
