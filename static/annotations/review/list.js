// The list of events beside the traces.

import { $, el } from "../../portal/dom.js";
import { select } from "./actions.js";
import {
  allItems,
  isListed,
  awaitsDecision,
  SECTIONS,
  sectionOf,
  orderedItems,
  selectedItem,
  titleOf,
} from "./items.js";
import { byLikelihood, scoreOf } from "./ranking.js";
import { changed, state } from "./state.js";
import { clock } from "../eeg/time.js";

/** A day of EEG may hold thousands of events, so only those around the reader's place get a row. */
const MOST_ROWS = 300;
const list = $("#events");
let scrolledTo;

function verdict({ standing, proposals, label }) {
  if (standing === "open") return scoreOf(proposals[0]).toFixed(2);
  return (
    { accepted: "Accepted", rejected: "Rejected", colleague: label?.reader ?? "Labelled" }[
      standing
    ] ?? ""
  );
}

function whyEmpty() {
  const show = $("#show").value;
  if (show === "file") return "The file holds no events.";
  if (["importing", "analysing"].includes(state.recording.status)) return "Analysing…";
  if (state.recording.error) return "Nothing to list, but the analysis is incomplete.";
  return show === "open" ? "Nothing is left to decide." : "Nothing was proposed or labelled.";
}

function rowOf(item, selected) {
  const finders = item.proposals.map(({ method }) => method);
  const agreed = finders.length > 1 && el("span.tag", {}, `${finders.length} methods`);
  return el(
    `li.${item.standing}.${selected ? "selected" : ""}`,
    { dataset: { item: item.id }, title: finders.join(", ") },
    el("span.quiet.nowrap", {}, clock(item.onset, 1)),
    el("span.clipped", {}, titleOf(item), " ", agreed),
    el("span", {}, verdict(item)),
  );
}

export function drawList() {
  const [items, selected] = [orderedItems().filter(isListed), selectedItem()];
  const after = items.findIndex(({ onset }) => byLikelihood() || onset >= state.view.start);
  const here = items.includes(selected)
    ? items.indexOf(selected)
    : after < 0
      ? items.length
      : after;
  const first = Math.max(Math.min(here - MOST_ROWS / 2, items.length - MOST_ROWS), 0);
  const near = items.slice(first, first + MOST_ROWS);
  const rows = near.flatMap((item, index) => {
    const section = sectionOf(item);
    const opens = section !== (index ? sectionOf(near[index - 1]) : 0);
    const row = rowOf(item, item === selected);
    return opens ? [el("li.quiet.divider", {}, SECTIONS[section]), row] : [row];
  });
  const later = items.length - first - near.length;
  if (first) rows.unshift(el("li.quiet", {}, `${first} earlier`));
  if (later) rows.push(el("li.quiet", {}, `${later} later`));
  list.replaceChildren(...(rows.length ? rows : [el("li.quiet", {}, whyEmpty())]));
  if (scrolledTo !== selected?.id) $(".selected", list)?.scrollIntoView({ block: "nearest" });
  scrolledTo = selected?.id;
  const open = allItems().filter(awaitsDecision).length;
  $("#remaining").textContent = `${open} to decide`;
}

export function setUpList() {
  $("#show").addEventListener("change", () => changed("selection"));
  // On the press: a row may be redrawn before the button is let go, which would lose a click.
  list.addEventListener("pointerdown", ({ target }) => {
    const id = target.closest("[data-item]")?.dataset.item;
    if (id) select(id);
  });
}
