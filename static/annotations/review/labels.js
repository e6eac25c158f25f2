// The reader's changes to labels: shown at once, saved behind, and undoable.

import { request } from "../../portal/api.js";
import { newKey, save } from "../eeg/saving.js";
import { api, changed, state, user } from "./state.js";

/** By key: `base`, which the next edit builds on; `latest`, the newest heard; `pending` saves. */
const stored = new Map();
const undoStack = [];
const UNSAID = {
  ...{ rejected: false, adjudicated: false, deleted: false },
  ...{ comment: "", subtype: "", certainty: "", reason: "" },
};

function recordOf(key) {
  if (!stored.has(key)) stored.set(key, { base: null, latest: null, pending: 0 });
  return stored.get(key);
}

/** Take in a label from the server. */
export function receive(label) {
  const record = recordOf(label.key);
  if (label.revision >= (record.latest?.revision ?? 0)) record.latest = label;
  settle(label.key);
}

/** While edits wait, news is held back: building on it would hide a conflict from the server. */
function settle(key) {
  const record = recordOf(key);
  if (record.pending) return;
  record.base = record.latest;
  if (record.latest) state.labels.set(key, record.latest);
  else state.labels.delete(key);
  changed("items");
}

function write(key, fields) {
  const record = recordOf(key);
  state.labels.set(key, { ...state.labels.get(key), ...fields });
  changed("items");
  record.pending++;
  const finish = (label) => {
    record.pending--;
    if (label) receive(label);
    else settle(key);
  };
  const send = async () => {
    const { base } = record;
    record.base = await (base
      ? request("PATCH", `${api}labels/${base.id}/`, { ...fields, revision: base.revision })
      : request("POST", `${api}labels/`, { ...fields, duration_s: state.recording.duration_s }));
    finish(record.base);
  };
  save(send, (error) => finish(error.status === 409 ? error.body : null));
}

/** Returns the new label's key. */
export function add(fields) {
  const key = newKey();
  write(key, { key, reader: user, ...UNSAID, ...fields });
  undoStack.push({ key, before: { deleted: true } });
  return key;
}

export function edit(key, fields) {
  const label = state.labels.get(key);
  const names = Object.keys(fields).filter((name) => fields[name] !== label[name]);
  if (!names.length) return;
  const before = Object.fromEntries(names.map((name) => [name, label[name] ?? UNSAID[name]]));
  undoStack.push({ key, before });
  write(key, fields);
}

export const canUndo = () => undoStack.length > 0;

/** Take back the last change. Returns the label that it touched. */
export function undo() {
  while (undoStack.length) {
    const { key, before } = undoStack.pop();
    if (state.labels.has(key)) {
      write(key, before);
      return state.labels.get(key);
    }
  }
  return null;
}
