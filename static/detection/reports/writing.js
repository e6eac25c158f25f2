// The author's words, saved as they are typed.

import { allSaved, save } from "../../annotations/eeg/saving.js";
import { pause, request } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { api, data } from "./data.js";

const TYPING_MS = 500;
const fields = [...document.querySelectorAll("[data-saved]")];
let [waiting, refusal] = [false, null];

/** Only these are sent, so a field that was not touched here can never overwrite anything. */
function edits() {
  const edited = fields.filter(({ name, value }) => value !== data.draft[name]);
  return Object.fromEntries(edited.map(({ name, value }) => [name, value]));
}

export async function patch(changes) {
  data.draft = await request("PATCH", `${api}draft/`, {
    ...changes,
    revision: data.draft.revision,
  });
}

function saveSoon() {
  if (waiting) return;
  waiting = true;
  let changes;
  const write = async () => {
    // A retry must repeat the same words: the server may have them, and only its answer be lost.
    if (!changes) {
      await pause(TYPING_MS);
      [changes, waiting] = [edits(), false];
    }
    try {
      await patch(changes);
      refusal = null;
    } catch (error) {
      if (error.status !== 409) throw error;
      throw new Error(`${error.message} Copy your text, and reload.`, { cause: error });
    }
  };
  save(write, (error) => (refusal = error));
}

/** Resolves once the server has every word, and rejects if it refused some. */
export async function wordsSaved() {
  await allSaved();
  if (refusal) throw refusal;
}

/** A textarea prints only what fits in it, so paper gets a copy. */
function copy(field) {
  const text = field.value && (field.selectedOptions?.[0].text ?? field.value);
  $(`[data-copy=${field.name}]`)?.replaceChildren(...(text ? [text] : []));
}

export function setUpWriting() {
  for (const field of fields) {
    copy(field);
    field.addEventListener("input", () => {
      copy(field);
      saveSoon();
    });
  }
  // The fields can be typed in before this script has loaded.
  if (Object.keys(edits()).length) saveSoon();
  addEventListener("beforeunload", (event) => refusal && event.preventDefault());
}
