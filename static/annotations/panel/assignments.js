// Who is asked to read a recording or a cohort, and the admin's form that asks them.

import { getAll, request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { api, fillTable } from "./table.js";

const TERMS = ["blind_to_readers", "blind_to_detectors", "adjudicates"];
const section = $("#assignments");
const form = $("form", section);
const url = `${api}assignments/`;

/** Blinding changes what agreement may show, so the whole page is loaded again. */
const change = (...call) => attempt(section, () => request(...call).then(() => location.reload()));

function rowOf(alike) {
  const [one] = alike;
  const blind = [one.blind_to_readers && "Other readers", one.blind_to_detectors && "Detectors"];
  const onclick = () => change("DELETE", `${url}?${new URLSearchParams({ reader: one.reader })}`);
  return el(
    "tr",
    {},
    el("td", {}, one.reader),
    el("td", {}, blind.filter(Boolean).join(", ") || "–"),
    el("td", {}, one.adjudicates ? "Yes" : "–"),
    el("td.number", {}, alike.length),
    el("td.number", {}, form && el("button", { onclick }, "Withdraw")),
  );
}

async function rows() {
  const termsOf = (one) => [one.reader, ...TERMS.map((name) => one[name])].join();
  return [...Map.groupBy(await getAll(url), termsOf).values()].map(rowOf);
}

form?.addEventListener("submit", (event) => {
  event.preventDefault();
  const terms = Object.fromEntries(TERMS.map((name) => [name, form[name].checked]));
  change("POST", url, { reader: form.reader.value, ...terms });
});
attempt(section, () => fillTable(section, rows, "Nobody is assigned. Every member can read."));
