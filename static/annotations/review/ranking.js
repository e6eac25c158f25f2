// Which proposals are shown, and in what order: the reader's cut-off, and the adapted scores.

import { get } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { notify } from "../eeg/notices.js";
import { api, changed, state } from "./state.js";

/** The strictest setting goes this far from a method's threshold towards a score of 1. */
const STRICTEST = 0.95;
const [slider, order] = [$("#cut-off"), $("#order")];
let asking = false;
let outdated = false;

export const byLikelihood = () => order.value === "likelihood";

/** In that order, a proposal's score in the light of this reader's decisions so far. */
export const scoreOf = ({ id, score }) => (byLikelihood() ? (state.adapted[id] ?? score) : score);

/** The slider's middle is each method's own threshold, and its right end that method's floor. */
function cutOff({ threshold, floor }) {
  const more = slider.valueAsNumber;
  return threshold - more * (more > 0 ? threshold - floor : STRICTEST * (1 - threshold));
}

/** Decisions may bring a weak proposal into view, but never hide one. */
export function passes(proposal) {
  const run = state.runs.get(proposal.method);
  if (!run || run.floor >= run.threshold) return !proposal.weak;
  return Math.max(proposal.score, scoreOf(proposal)) >= cutOff(run) - 1e-9;
}

/** Ask for the adapted scores again. Changes that come meanwhile lead to one more request. */
export async function adapt() {
  outdated = byLikelihood();
  if (asking) return;
  asking = true;
  while (outdated) {
    outdated = false;
    try {
      state.adapted = (await get(`${api}ranking/`)).scores;
      notify("ranking", "");
    } catch (error) {
      notify("ranking", `The order does not reflect your last decisions. ${error.message}`);
    }
    changed("items");
  }
  asking = false;
}

/** Back to the models' own thresholds, if the reader has asked for fewer. */
export function showAllProposals() {
  slider.value = Math.max(slider.valueAsNumber, 0);
  changed("items");
}

export function setUpRanking() {
  slider.addEventListener("input", () => changed("items"));
  slider.addEventListener("dblclick", () => {
    slider.value = 0;
    changed("items");
  });
  order.addEventListener("change", () => {
    changed("items");
    adapt();
  });
}
