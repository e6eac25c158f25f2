// The list of events beside the traces.

import { $, clamp, el } from "../../portal/dom.js";
import { select } from "./deciding.js";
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
import { changed, isBlindTo, state, versionOf } from "./state.js";
import { clock } from "../eeg/time.js";

/** A day of EEG may hold thousands of events, so only those around the reader's place get a row. */
const STEP = 60;
const MOST_ROWS = 3 * STEP;
const FOLLOW_AFTER_MS = 150;
const list = $("#events");
let drawn;
let scrolledTo;
let followed;
let following;

const whose = (label) =>
  label?.origin === "consensus" ? "Consensus" : (label?.reader ?? "Labelled");

function verdict({ standing, proposals, label }) {
  if (standing === "open") return scoreOf(proposals[0]).toFixed(2);
  return { accepted: "Accepted", rejected: "Rejected", colleague: whose(label) }[standing] ?? "";
}

function whyEmpty() {
  const show = $("#show").value;
  if (show === "file") return "The file holds no events.";
  if (isBlindTo("detectors")) return "Nothing is labelled yet. You read without proposals.";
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

/** Once the pages stand still, since scrolling lays the screen out and a page turn must not wait. */
function followPage(item) {
  if (item?.id === followed) return;
  followed = item?.id;
  clearTimeout(following);
  following = setTimeout(() => {
    const row = item && $(`[data-item="${item.id}"]`, list);
    if (row) list.scrollTop += row.getBoundingClientRect().top - list.getBoundingClientRect().top;
  }, FOLLOW_AFTER_MS);
}

export function drawList() {
  const [items, selected] = [orderedItems().filter(isListed), selectedItem()];
  const after = items.findIndex(({ onset }) => byLikelihood() || onset >= state.view.start);
  const here = items.includes(selected)
    ? items.indexOf(selected)
    : after < 0
      ? items.length
      : after;
  const first = clamp(
    STEP * (Math.floor(here / STEP) - 1),
    0,
    Math.max(items.length - MOST_ROWS, 0),
  );
  followPage(selected || byLikelihood() ? null : items[here]);
  const content = [first, ...["items", "selection", "runs"].map(versionOf)].join();
  if (content === drawn) return;
  drawn = content;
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
