// The toolbar's menus: montage, sensitivity, page length and filters.

import { $, clamp, el } from "../../portal/dom.js";
import { preferences, remember } from "./preferences.js";

const form = $("#controls");
const menus = [...form.elements].filter((one) => one.matches("select"));
const { montage } = form.elements;
const inAddress = menus.filter((menu) => menu !== montage && form.contains(menu));
const FILTERS = ["low", "high", "notch"];
/** The traces of a custom montage that came with the address. */
let linked = [];

export const ownMontages = () => preferences.montages ?? [];
const namesOf = ({ traces }) => traces.map((inputs) => inputs.filter(Boolean).join("-"));
export const chosenMontage = () =>
  ownMontages().find(({ name }) => `own:${name}` === montage.value);

/** As the signal route takes them. `traces` are those of a custom montage. */
export function settings() {
  const read = ({ name, value }) => [name, Number.isNaN(Number(value)) ? value : Number(value)];
  const own = chosenMontage();
  const traces = own ? namesOf(own) : montage.value === "custom" ? linked : [];
  const name = own ? "custom" : montage.value;
  return { ...Object.fromEntries(menus.map(read)), montage: name, traces };
}

const defaultOf = (menu) => [...menu.options].find((one) => one.defaultSelected).value;

/** What an address needs to show the same: the montage, and what is not at its default. */
export function asQuery() {
  const { montage: name, traces } = settings();
  const changed = inAddress.filter((menu) => menu.value !== defaultOf(menu));
  return [
    ["montage", name],
    ...traces.map((trace) => ["trace", trace]),
    ...changed.map((menu) => [menu.name, menu.value]),
  ];
}

/** What `asQuery` left out was at its default, whatever this reader's own setting is. */
export function fromQuery(search) {
  const address = new URLSearchParams(search);
  if (!address.has("montage")) return address;
  for (const menu of inAddress)
    if (!address.has(menu.name)) address.set(menu.name, defaultOf(menu));
  return address;
}

export function setControl(name, value) {
  form.elements[name].value = value;
  form.elements[name].dispatchEvent(new Event("change"));
}

/** Step a menu to its next or previous choice. */
export function stepControl(name, by, { wrap = false } = {}) {
  const { options, selectedIndex, length } = form.elements[name];
  const index = selectedIndex + by;
  setControl(name, options[wrap ? (index + length) % length : clamp(index, 0, length - 1)].value);
}

export function listOwnMontages() {
  $("optgroup", montage)?.remove();
  const options = ownMontages().map(({ name }) => el("option", { value: `own:${name}` }, name));
  if (linked.length) options.push(el("option", { value: "custom" }, "From the link"));
  if (options.length) montage.append(el("optgroup", { label: "Custom" }, ...options));
}

function restore(address) {
  const traces = address.getAll("trace");
  const same = ownMontages().find((one) => String(namesOf(one)) === String(traces));
  if (!same) linked = traces;
  listOwnMontages();
  for (const menu of menus) {
    const sent = menu === montage && same ? `own:${same.name}` : address.get(menu.name);
    const offered = (value) => [...menu.options].some((one) => one.value === value);
    menu.value = [sent, preferences[menu.name], defaultOf(menu)].find(offered);
  }
}

/** A remembered filter can hide a spike, so one that is not at its default stands out. */
function showSettings() {
  for (const menu of menus.filter(({ name }) => FILTERS.includes(name))) {
    menu.classList.toggle("unusual", menu.value !== defaultOf(menu));
  }
}

/** What the `address` says holds for this page, and is not remembered. */
export function setUpControls(onChange, address = new URLSearchParams()) {
  restore(address);
  showSettings();
  for (const menu of menus) {
    menu.addEventListener("change", () => {
      if (menu.value !== "custom") remember({ [menu.name]: menu.value });
      showSettings();
      onChange();
    });
  }
}
