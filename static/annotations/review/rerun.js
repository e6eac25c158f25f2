// The form that runs a method again, with that method's own options.

import { request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { api, state } from "./state.js";

const dialog = $("#runs");
const menu = $("#rerun-method");

function choiceField([name, values]) {
  return el(
    "label",
    {},
    name,
    el("select", { name }, ...values.map((one) => el("option", {}, one))),
  );
}

function momentField([name, title]) {
  const input = el("input", {
    name,
    type: "number",
    min: 0,
    step: "any",
    placeholder: "Automatic",
  });
  const onclick = () => (input.value = state.view.start);
  const button = el("button", { type: "button", onclick }, "Start of this page");
  return el("div.row.ends", {}, el("label.spacer", {}, title, input), button);
}

function showOptions() {
  const { choices = {}, moments = {} } =
    state.methods.find(({ name }) => name === menu.value) ?? {};
  const fields = [
    ...Object.entries(choices).map(choiceField),
    ...Object.entries(moments).map(momentField),
  ];
  $("#rerun-options").replaceChildren(...fields);
}

function rerun() {
  const given = [...$("#rerun-options").elements].filter(({ name, value }) => name && value);
  const read = ({ name, type, value }) => [name, type === "number" ? Number(value) : value];
  const body = menu.value
    ? { method: menu.value, options: Object.fromEntries(given.map(read)) }
    : {};
  return request("POST", `${api}runs/`, body);
}

export function setUpRerun() {
  menu.append(
    ...state.methods.map(({ name, title }) => el("option", { value: name }, `${name}: ${title}`)),
  );
  menu.addEventListener("change", showOptions);
  $("#rerun").addEventListener("click", () => attempt(dialog, rerun));
}
