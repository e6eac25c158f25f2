import { setTheme } from "../../portal/charts.js";
import { clock, parseTime } from "../eeg/time.js";
import { goTo } from "./view.js";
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

function setUpGoTo() {
  const form = $("#go-to form");
  const { time } = form.elements;
  form.addEventListener("submit", (event) => {
    const total = state.recording.duration_s;
    const seconds = parseTime(time.value, total);
    const inside = seconds >= 0 && seconds <= total;
    $("#go-to .error").hidden = inside;
    $("#go-to .error").textContent = `Give a time from ${clock(0)} to ${clock(total)}.`;
    if (!inside) return event.preventDefault();
    goTo(seconds);
    state.pointedAt = seconds;
  });
  $("[data-opens=go-to]").addEventListener("click", () => time.select());
}

function setUpTheme() {
  const menu = $("[name=theme]");
  menu.addEventListener("change", () => setTheme(menu.value));
}

export function setUpDialogs() {
  for (const button of document.querySelectorAll("[data-opens]")) {
    button.addEventListener("click", () => {
      $(":popover-open")?.hidePopover();
      $(`#${button.dataset.opens}`).showModal();
    });
  }
  $("[data-opens=sign-off]").addEventListener("click", () => attempt($("#sign-off"), showSignOff));
  setUpExport();
  setUpGoTo();
  setUpTheme();
}
