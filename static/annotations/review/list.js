// The list of events beside the traces.

import { $, el } from "../../portal/dom.js";
import { select } from "./actions.js";
import { allItems, listedItems, selectedItem, titleOf } from "./items.js";
import { changed, state } from "./state.js";
import { clock } from "./time.js";

/** A day of EEG may hold thousands of events, so only those around the reader's place get a row. */
const MOST_ROWS = 300;
const list = $("#events");
let scrolledTo;

function verdict({ standing, proposal, label }) {
  if (standing === "open") return proposal.score.toFixed(2);
  return { accepted: "Accepted", rejected: "Rejected", colleague: label?.reader }[standing] ?? "";
}

function whyEmpty() {
  const show = $("#show").value;
  if (show === "file") return "The file holds no events.";
  if (["importing", "analysing"].includes(state.recording.status)) return "Analysing…";
  if (state.recording.error) return "Nothing to list, but the analysis is incomplete.";
  return show === "open" ? "Nothing is left to decide." : "Nothing was proposed or labelled.";
}

export function drawList() {
  const [items, selected] = [listedItems(), selectedItem()];
  const after = items.findIndex(({ onset }) => onset >= state.view.start);
  const here = items.includes(selected)
    ? items.indexOf(selected)
    : after < 0
      ? items.length
      : after;
  const first = Math.max(Math.min(here - MOST_ROWS / 2, items.length - MOST_ROWS), 0);
  const rows = items
    .slice(first, first + MOST_ROWS)
    .map((item) =>
      el(
        `li.${item.standing}.${item === selected ? "selected" : ""}`,
        { dataset: { item: item.id } },
        el("span.quiet.nowrap", {}, clock(item.onset, 1)),
        el("span.clipped", {}, titleOf(item)),
        el("span", {}, verdict(item)),
      ),
    );
  const later = items.length - first - rows.length;
  if (first) rows.unshift(el("li.quiet", {}, `${first} earlier`));
  if (later) rows.push(el("li.quiet", {}, `${later} later`));
  list.replaceChildren(...(rows.length ? rows : [el("li.quiet", {}, whyEmpty())]));
  if (scrolledTo !== selected?.id) $(".selected", list)?.scrollIntoView({ block: "nearest" });
  scrolledTo = selected?.id;
  const open = allItems().filter(({ standing }) => standing === "open").length;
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
