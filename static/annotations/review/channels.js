// The dialog that marks channels bad, for every reader of the recording.

import { request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { forgetWindows } from "../eeg/windows.js";
import { api, changed, state } from "./state.js";

const dialog = $("#channels");

function showChecks() {
  for (const box of dialog.querySelectorAll("input")) {
    box.checked = state.recording.bad_channels.includes(box.value);
  }
}

export function onBadChannels(names) {
  if (String(names) === String(state.recording.bad_channels)) return;
  state.recording.bad_channels = names;
  showChecks();
  forgetWindows();
  changed("view", "channels");
}

/** As the montages call it. */
export const labelOf = ({ name, electrode, reference }) =>
  [electrode ?? name, reference].filter(Boolean).join("-");

function checkFor(channel) {
  const onchange = async ({ target }) => {
    const change = { name: channel.name, bad: target.checked };
    await attempt(dialog, async () =>
      onBadChannels((await request("POST", `${api}bad-channels/`, change)).bad_channels),
    );
    target.checked = state.recording.bad_channels.includes(channel.name);
  };
  const box = el("input", { type: "checkbox", value: channel.name, onchange });
  return el("label.check", { title: channel.name }, box, el("span.clipped", {}, labelOf(channel)));
}

export function setUpChannels() {
  $("#channel-list").replaceChildren(...state.recording.channels.map(checkFor));
  showChecks();
  $("#names").addEventListener("click", () => dialog.showModal());
}
