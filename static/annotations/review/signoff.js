// The dialog in which a reader signs off what they have paged through, for each kind of event.

import { getAll, request } from "../../portal/api.js";
import { $, attempt, count, el } from "../../portal/dom.js";
import { allItems, awaitsDecision } from "./items.js";
import { allSaved } from "../eeg/saving.js";
import { showAllProposals } from "./ranking.js";
import { savePaged } from "./reading.js";
import { api, changed, kinds, state, user } from "./state.js";
import { length } from "../eeg/time.js";

const ALWAYS_OFFERED = ["spike", "seizure"];
const dialog = $("#sign-off");

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const pagedSeconds = () => sum(state.paged.map(([from, to]) => to - from));

function button(title, disabled, ...call) {
  const onclick = () =>
    attempt(dialog, async () => {
      await allSaved();
      await request(...call);
      await showSignOff();
    });
  return el("button", { type: "button", disabled, onclick }, title);
}

function row(kind, read) {
  const signed = sum(read.filter((span) => span.kind === kind).map((span) => span.duration));
  const inPaged = ({ onset }) => state.paged.some(([from, to]) => from <= onset && onset <= to);
  const open = allItems().filter((one) => awaitsDecision(one) && one.kind === kind && inPaged(one));
  const caution = `${count(open.length, "undecided proposal")} on these pages would count as false.`;
  const name = kinds.get(kind).title;
  return el(
    "tr",
    { dataset: { kind } },
    el("td", {}, el("strong", {}, name), open.length > 0 && el("div.cause", {}, caution)),
    el("td.nowrap", {}, signed > 0 && el("span.tag.done", {}, `${length(signed)} signed off`)),
    el(
      "td.number.nowrap",
      {},
      signed > 0 && button("Withdraw", false, "DELETE", `${api}read/?kind=${kind}`),
      " ",
      button("Sign off", !state.paged.length, "POST", `${api}sign-off/`, { kind }),
    ),
  );
}

export async function loadSignedOff() {
  const read = (await getAll(`${api}read/`)).filter(({ reader }) => reader === user);
  state.signedOff = read.map(({ onset, duration }) => [onset, onset + duration]);
  changed("paged");
  return read;
}

export async function showSignOff() {
  savePaged();
  showAllProposals(); // Hidden ones would count as false without a word.
  const total = state.recording.duration_s;
  $("#paged").textContent = state.paged.length
    ? `You have paged through ${length(pagedSeconds())} of ${length(total)}.`
    : "You have not paged through any of this recording yet. Use ← and →.";
  const read = await loadSignedOff();
  const present = [...allItems(), ...read].map(({ kind }) => kind);
  const offered = new Set([
    ...ALWAYS_OFFERED,
    ...present.filter((kind) => kind && kind !== "other"),
  ]);
  const rows = [...offered].map((kind) => row(kind, read));
  const focused = $(":focus", dialog)?.closest("tr")?.dataset.kind;
  $("tbody", dialog).replaceChildren(...rows);
  $(`[data-kind=${focused ?? ALWAYS_OFFERED[0]}] button:last-child`, dialog)?.focus();
}
