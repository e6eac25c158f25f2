// Who changed the selected label, when, and how.

import { getAll } from "../../portal/api.js";
import { $, el } from "../../portal/dom.js";
import { clock } from "../eeg/time.js";
import { selectedItem } from "./items.js";
import { api, kinds, terms } from "./state.js";

const details = $("#history");
const WORDS = {
  kind: (name) => kinds.get(name)?.title ?? name,
  onset: (seconds) => `at ${clock(seconds, 2)}`,
  duration: (seconds) => `${Number(seconds.toFixed(2))} s long`,
  channel: (channel) => channel || "no electrodes",
  rejected: (rejected) => (rejected ? "rejected" : "accepted"),
  reason: (name) => terms.reason[name] ?? "no reason",
  subtype: (name) => terms.subtype[name] ?? "no type",
  certainty: (name) => terms.certainty[name] ?? "no certainty",
  comment: (text) => (text ? `“${text}”` : "no comment"),
  adjudicated: (settled) => (settled ? "adjudicated" : "not adjudicated"),
  deleted: (deleted) => (deleted ? "deleted" : "restored"),
};
let shown;

function lineOf(revision, index, all) {
  const isNew = (name) => (index ? revision[name] !== all[index - 1][name] : revision[name]);
  const changes = Object.keys(WORDS).filter(isNew);
  const when = new Date(revision.created).toLocaleString([], {
    dateStyle: "short",
    timeStyle: "short",
  });
  const head = el("span.quiet", {}, `${when}, ${revision.author ?? "Sharpwave"}: `);
  return el("li", {}, head, changes.map((name) => WORDS[name](revision[name])).join(", "));
}

export async function drawHistory() {
  const label = selectedItem()?.label;
  details.hidden = !label?.id;
  if (details.hidden) return;
  $("summary", details).textContent = `History (${label.revision})`;
  const wanted = `${label.id}/${label.revision}`;
  if (!details.open || wanted === shown) return;
  shown = wanted;
  $("ol", details).replaceChildren();
  const revisions = await getAll(`${api}labels/${label.id}/history/`).catch((error) => error);
  if (wanted !== shown) return;
  const failed = revisions instanceof Error;
  if (failed) shown = null;
  $("ol", details).append(
    ...(failed ? [el("li.cause", {}, revisions.message)] : revisions.map(lineOf)),
  );
}

details.addEventListener("toggle", drawHistory);
