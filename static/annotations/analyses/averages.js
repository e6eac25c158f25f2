// The averages' page: what to average, and how.

import { get, getAll, request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { clock } from "../eeg/time.js";
import { address, recording, setAddress, showNotes } from "./page.js";
import { showResponse } from "./response.js";

const [form, event, cleaning, file] = ["#recipe", "#event", "#cleaning", "#table-file"].map((id) =>
  $(id),
);
const [url, RUNS_OFFERED] = [`${recording.api}average/`, 5];
let [latest, warnings] = [null, []];

/** An option that stands for some of a request's parameters. */
const choice = (title, query) => el("option", { value: new URLSearchParams(query) }, title);
const chosen = (select) => Object.fromEntries(new URLSearchParams(select.value));

function choose(select, query) {
  const value = String(new URLSearchParams(query));
  if ([...select.options].some((option) => option.value === value)) select.value = value;
}

async function offerEvents(source, name) {
  const { sources } = await get(`${url}events/`);
  const groupOf = ({ key, title, events }) => {
    const options = events.map(({ name, count }) =>
      choice(`${name} (${count})`, { origin: key, event: name }),
    );
    return el("optgroup", { label: title }, ...options);
  };
  event.replaceChildren(...sources.map(groupOf));
  name ??= sources.find(({ key }) => key === source)?.events[0].name;
  choose(event, { origin: source, event: name });
  form.hidden = !sources.length;
  $("#none").hidden = sources.length > 0;
}

/** The blinks of the latest runs, and whatever the components' page sent along. */
async function offerCleaning() {
  const runs = await getAll(`${recording.api}decompositions/`);
  const usable = runs.filter((run) => run.status === "done" && !run.outdated);
  cleaning.replaceChildren(choice("None", {}));
  for (const { id, start } of usable.slice(0, RUNS_OFFERED)) {
    const { result } = await get(`${recording.api}decompositions/${id}/`);
    const without = result.components.filter(({ blink }) => blink).map(({ number }) => number);
    const title = `No blinks (ICA at ${clock(start)})`;
    if (without.length) cleaning.append(choice(title, { ica: id, without }));
  }
  const asked = { ica: address.get("ica"), without: address.get("without") };
  if (!asked.ica || !asked.without) return;
  choose(cleaning, asked);
  if (!cleaning.value) cleaning.append(choice(`Without components ${asked.without}`, asked));
  choose(cleaning, asked);
}

function queryNow() {
  const filled = [...new FormData(form)].filter(([, value]) => value);
  return { ...chosen(event), high: 0, ...Object.fromEntries(filled), ...chosen(cleaning) };
}

async function update() {
  const query = (latest = queryNow());
  $("#drop-table").hidden = !query.origin?.startsWith("table-");
  $("#response").classList.add("stale");
  let response = null;
  try {
    if (!query.event) return;
    setAddress(query);
    response = await get(`${url}?${new URLSearchParams(query)}`);
  } catch (error) {
    if (query === latest) throw error;
  } finally {
    if (query === latest) show(response, Boolean(query.ica));
  }
}

function show(response, cleaned) {
  $("#busy").hidden = true;
  $("#response").hidden = !response;
  $("#response").classList.remove("stale");
  showNotes([...warnings, ...(response?.notes ?? [])]);
  if (!response) return;
  form.channel.replaceChildren(...response.traces.map(({ name }) => new Option(name, name)));
  form.channel.value = response.channel;
  showResponse(response, cleaned);
}

async function addTable() {
  const body = new FormData();
  body.append("file", file.files[0]);
  file.value = "";
  const table = await request("POST", `${url}tables/`, body);
  warnings = table.warnings;
  await offerEvents(`table-${table.id}`);
  await update();
}

async function dropTable() {
  await request("DELETE", `${url}tables/${chosen(event).origin.replace("table-", "")}/`);
  warnings = [];
  await offerEvents();
  await update();
}

form.onsubmit = (submission) => submission.preventDefault();
form.onchange = ({ target }) => {
  if (target === form.montage) form.channel.replaceChildren();
  if (form.reportValidity()) attempt(document, update);
};
$("#add-table").onclick = () => file.click();
$("#drop-table").onclick = () => attempt(document, dropTable);
file.onchange = () => attempt(document, addTable);

if (address.has("channel")) form.channel.append(new Option(address.get("channel")));
for (const field of form.elements) {
  if (field.name && address.has(field.name)) field.value = address.get(field.name);
}
await attempt(document, async () => {
  await Promise.all([offerEvents(address.get("origin"), address.get("event")), offerCleaning()]);
  await update();
});
$("#busy").hidden = true;
