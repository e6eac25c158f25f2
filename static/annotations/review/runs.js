// The state of the analysis: the status in the bar, its notices, and the Detectors dialog.

import { $, el } from "../../portal/dom.js";
import { notify } from "../eeg/notices.js";
import { state } from "./state.js";
import { clock } from "../eeg/time.js";

const MOST_SKIPS = 40;
const dialog = $("#runs");
const WORDS = { needs_input: "Needs input", crashed: "Failed", refused: "Not possible" };

function showStatus(element, status) {
  element.className = `status ${status}`;
  element.textContent = WORDS[status] ?? status[0].toUpperCase() + status.slice(1);
  return element;
}

function runRow({ method, model, status, error, skipped }) {
  const skip = ({ start, stop, channel, reason }) =>
    el(
      "div.quiet",
      {},
      `Skipped ${clock(start)}–${clock(stop)}, ${channel || "all channels"}: ${reason}`,
    );
  const more = skipped.length - MOST_SKIPS;
  return el(
    "li",
    {},
    el(
      "div.row",
      {},
      el("strong.spacer", {}, `${method} v${model}`),
      showStatus(el("span"), status),
    ),
    error && el("div.cause", {}, error),
    ...skipped.slice(0, MOST_SKIPS).map(skip),
    more > 0 && el("div.quiet", {}, `and ${more} more`),
  );
}

function skipSummary() {
  const skips = [...state.runs.values()].flatMap(({ skipped }) => skipped);
  const reasons = Map.groupBy(skips, ({ reason }) => reason);
  const parts = [...reasons].map(([reason, some]) => {
    const names = [...new Set(some.map(({ channel }) => channel))].filter(Boolean);
    const listed = names.length > 6 ? `${names.length} channels` : names.join(", ");
    return listed ? `${reason} (${listed})` : reason;
  });
  return parts.length ? `The detectors skipped some EEG: ${parts.join("; ")}.` : "";
}

export function drawRuns() {
  const { status, progress, error, warnings } = state.recording;
  const busy = status === "analysing" || status === "importing";
  showStatus($("#status"), status);
  Object.assign($("#progress"), { hidden: !busy, value: progress });
  $("#rerun").disabled = busy;
  $("ul", dialog).replaceChildren(...[...state.runs.values()].map(runRow));
  warnings.forEach((warning, index) => notify(`warning-${index}`, warning));
  for (const { method, notes } of state.runs.values()) {
    notify(`notes-${method}`, notes.length ? `${method}: ${notes.join(" ")}` : "");
  }
  notify("analysis", error, "error");
  notify("skips", skipSummary(), "warning", { title: "Details", run: () => dialog.showModal() });
}
