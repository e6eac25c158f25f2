import { $, attempt, count } from "../../portal/dom.js";
import { allItems, awaitsDecision } from "./items.js";
import { showSignOff } from "./signoff.js";
import { state } from "./state.js";

function setUpExport() {
  const form = $("#export form");
  form.elements.type.addEventListener("change", ({ target }) => {
    $("#clip").hidden = $("#clip").disabled = target.value !== "recording";
  });
  $("[data-opens=export]").addEventListener("click", () => {
    const open = allItems().filter(awaitsDecision).length;
    $("#undecided").hidden = !open;
    $("#undecided").textContent = `${count(open, "undecided proposal")} will not be in the export.`;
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
