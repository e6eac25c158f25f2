// An adjudicator's rulings on disagreements: shown at once, saved behind, and undoable.

import { recordingUrl, request } from "../../portal/api.js";
import { newKey, save } from "../eeg/saving.js";

/** Each {dispute, before}. A dispute's `consensus` is what is shown, and `stored` the server's. */
const undoStack = [];

/** `ruling` is a label's fields, or null for none. */
function write(recording, dispute, ruling, onRefused) {
  const [api, key] = [recordingUrl(recording.id), newKey()];
  dispute.consensus = ruling;
  const send = async () => {
    const { stored } = dispute;
    const url = `${api}labels/${stored?.id}/`;
    if (stored) {
      const fields = { ...ruling, deleted: !ruling, revision: stored.revision };
      dispute.stored = await request("PATCH", url, fields);
    } else if (ruling) {
      const fields = { ...ruling, key, duration_s: recording.duration_s };
      dispute.stored = await request("POST", `${api}consensus/`, fields);
    }
  };
  save(send, (error) => {
    if (error.status === 409) dispute.stored = error.body;
    dispute.consensus = dispute.stored?.deleted ? null : dispute.stored;
    onRefused();
  });
}

export function rule(recording, dispute, ruling, onRefused) {
  const { consensus } = dispute;
  const before =
    consensus && Object.fromEntries(Object.keys(ruling).map((name) => [name, consensus[name]]));
  undoStack.push({ dispute, before });
  write(recording, dispute, ruling, onRefused);
}

/** Returns the dispute that it touched. */
export function undo(recording, onRefused) {
  const { dispute, before } = undoStack.pop() ?? {};
  if (dispute) write(recording, dispute, before, onRefused);
  return dispute;
}
