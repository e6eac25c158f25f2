// A patient's diagnosis, with the buttons that set, confirm or correct it.

import { get, request } from "../portal/api.js";
import { $, attempt, el } from "../portal/dom.js";

const MOST_ENTRIES = 3;
const WORDS = { epilepsy: "epilepsy", control: "no epilepsy", "": "not known" };
const card = $("#diagnosis");
const buttons = $("fieldset", card);
const url = `/api/v1/patients/${card.dataset.patient}/diagnosis/`;
let was;

function entry({ diagnosis, user, created }) {
  const when = new Date(created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return el("li", {}, `${when} · ${user ?? "imported"}: ${WORDS[diagnosis]}`);
}

function show({ diagnosis, log }) {
  was = diagnosis;
  $(".current", card).textContent = WORDS[diagnosis];
  buttons.hidden = false;
  for (const button of buttons.elements) {
    const verb = !was ? "Set" : button.value === was ? "Confirm" : "Correct to";
    if (button.value) button.textContent = `${verb} ${WORDS[button.value]}`;
    else button.hidden = !was;
  }
  $("ol", card).hidden = !log.length;
  $("ol", card).replaceChildren(...log.slice(0, MOST_ENTRIES).map(entry));
}

async function load() {
  try {
    show(await get(url));
  } catch (error) {
    if (error.status !== 403) throw error;
    $(".current", card).textContent = "hidden, as you read this patient blind";
  }
}

async function set(diagnosis) {
  try {
    show(await request("PUT", url, { diagnosis, was }));
  } catch (error) {
    if (error.status === 409) await load();
    throw error;
  }
}

for (const button of buttons.elements)
  button.addEventListener("click", () => attempt(card, () => set(button.value)));
attempt(card, load);
