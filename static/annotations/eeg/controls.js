// The toolbar's menus: montage, sensitivity, page length and filters.

import { $, clamp } from "../../portal/dom.js";

const form = $("#controls");
const MEMORY = `view:${$("#review").dataset.user}`;
/** Filters and gain start at their defaults each time: a forgotten filter can hide a spike. */
const REMEMBERED = ["montage", "page", "notch"];

export function settings() {
  const read = ([name, value]) => [name, name === "montage" ? value : Number(value)];
  return Object.fromEntries([...new FormData(form)].map(read));
}

/** Step a menu to its next or previous choice. */
export function stepControl(name, by, { wrap = false } = {}) {
  const menu = form.elements[name];
  const index = menu.selectedIndex + by;
  menu.selectedIndex = wrap ? index % menu.length : clamp(index, 0, menu.length - 1);
  form.dispatchEvent(new Event("change"));
}

export function setUpControls(onChange) {
  for (const [name, value] of Object.entries(JSON.parse(localStorage.getItem(MEMORY) ?? "{}"))) {
    const offered = [...form.elements[name].options].some((one) => one.value === String(value));
    if (offered) form.elements[name].value = value;
  }
  form.addEventListener("change", () => {
    localStorage.setItem(MEMORY, JSON.stringify(settings(), REMEMBERED));
    onChange();
  });
}
