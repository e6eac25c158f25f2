// How far each pair of readers agrees, models included.

import { getAll } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { length } from "../eeg/time.js";
import { api, fillTable } from "./table.js";

const section = $("#agreement");
const kinds = JSON.parse($("#kinds").textContent);
const NOTHING = "Nothing to compare yet: no two readers have signed off the same EEG.";

function rowOf(pair) {
  const [first, second] = pair.readers;
  const counts = [length(pair.seconds), pair.matched, pair.only_first, pair.only_second];
  const figure = (value) =>
    value === null
      ? el("td.number.quiet", { title: "Undefined: there is nothing to agree on" }, "–")
      : el("td.number", {}, el("strong", {}, value.toFixed(2)));
  return el(
    "tr",
    {},
    el("td", {}, kinds.find(({ name }) => name === pair.kind).title),
    el("td", {}, first),
    el("td", {}, second, pair.caution && el("div.cause", {}, pair.caution)),
    ...counts.map((count) => el("td.number", {}, count)),
    ...[pair.f1, pair.kappa].map(figure),
  );
}

/** People come first. Models are set against people, not against one another. */
async function rows() {
  const models = ({ readers }) => readers.filter((name) => name.endsWith("(model)")).length;
  const pairs = await getAll(`${api}agreement/`, [["others", true]]);
  return [0, 1].flatMap((count) => pairs.filter((pair) => models(pair) === count)).map(rowOf);
}

attempt(section, () => fillTable(section, rows, NOTHING));
