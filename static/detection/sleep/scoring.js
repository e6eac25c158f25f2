// Giving epochs their stages, and taking that back.

import { save } from "../../annotations/eeg/saving.js";
import { request } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { api, goTo, isDrawn, listeners, STAGES, state } from "./state.js";

function set(epoch, stage) {
  state.night.own[epoch] = state.night.stages[epoch] = stage;
  save(() => request("POST", `${api}stages/`, { epoch, stage }));
  listeners.changed();
}

/** Never an epoch that the reader has not seen. Null clears it. */
export function score(stage) {
  if (!isDrawn()) return;
  const [epoch, before] = [state.epoch, state.night.own[state.epoch]];
  state.undoing.push(() => {
    set(epoch, before);
    goTo(epoch);
  });
  set(epoch, stage);
  goTo(epoch + Boolean(stage));
}

export const undo = () => state.undoing.pop()?.();

export function nextUnscored() {
  const { own } = state.night;
  const found = [own.indexOf(null, state.epoch + 1), own.indexOf(null)].find((at) => at >= 0);
  goTo(found ?? state.epoch);
}

export function drawStage() {
  const [own, others, proposed] = ["own", "stages", "proposed"].map(
    (name) => state.night[name][state.epoch],
  );
  for (const button of document.querySelectorAll("[data-stage]")) {
    button.ariaPressed = button.dataset.stage === own;
  }
  const said = [
    others && others !== own && `Others: ${STAGES[others]}`,
    proposed && `Proposed: ${STAGES[proposed]}`,
  ];
  $("#opinions").textContent = said.filter(Boolean).join(" · ");
}
