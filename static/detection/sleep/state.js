// What the sleep screen knows.

import { recordingUrl } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";

export const EPOCH_S = 30;
/** From the top of a hypnogram down. */
export const STAGES = {
  sleep_W: "Wake",
  sleep_R: "REM",
  sleep_N1: "N1",
  sleep_N2: "N2",
  sleep_N3: "N3",
};
export const api = recordingUrl($("#review").dataset.recording);

export const state = {
  recording: null,
  /** As the sleep route gives it. */
  night: null,
  epoch: 0,
  /** The page on screen. While the next is loading, it is not that of `epoch`. */
  page: null,
  /** For each change that the reader made, the function that takes it back. */
  undoing: [],
};

export const isDrawn = () => state.page?.view.start === state.epoch * EPOCH_S;
export const listeners = { moved: () => {}, changed: () => {} };

export function goTo(epoch) {
  state.epoch = Math.max(Math.min(Math.floor(epoch), state.night.own.length - 1), 0) || 0;
  listeners.moved();
}
