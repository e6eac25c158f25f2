// Waits for the import, then loads the page that fits the outcome.

import { get, pause, recordingUrl } from "../portal/api.js";
import { $ } from "../portal/dom.js";
import { follow } from "../portal/socket.js";
import { offerRemoval } from "./remove.js";

const RETRY_MS = 3000;
const card = $("[data-recording]");
const id = card.dataset.recording;
let leaving = false;

function show({ status, progress, error }) {
  if (status === "importing") Object.assign($("#waiting"), { textContent: error, hidden: !error });
  if (status === "importing") $("progress").value = progress;
  else if (!leaving) location.reload();
  leaving ||= status !== "importing";
}

async function load() {
  for (;;) {
    try {
      return await get(recordingUrl(id));
    } catch (error) {
      Object.assign($("#waiting"), { textContent: error.message, hidden: false });
      await pause(RETRY_MS);
    }
  }
}

offerRemoval(card);
if (card.dataset.status === "importing") {
  const recording = await load();
  show(recording);
  follow(`/ws/recordings/${id}/`, recording.cursor, (message) => {
    if (message.type === "progress") show(message);
  });
}
