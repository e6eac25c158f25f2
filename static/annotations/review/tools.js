// What the toolbar switches on and off.

import { $ } from "../../portal/dom.js";
import { preferences, remember } from "../eeg/preferences.js";
import { cursor } from "./cursor.js";
import { measure } from "./ruler.js";
import { changed, state } from "./state.js";

const REMEMBERED = { trends: false, side: true };

function show() {
  for (const [name, on] of Object.entries(state.tools)) {
    $(`[data-does=${name}]`).ariaPressed = on;
    $("#review").classList.toggle(`with-${name}`, on);
  }
  changed("tools", "cursor");
}

export function toggle(name, on = !state.tools[name]) {
  if (on === state.tools[name]) return;
  state.tools[name] = on;
  if (name in REMEMBERED) remember({ [name]: on });
  // From the keyboard the ruler starts at the cursor. With the mouse it waits for a drag.
  if (name === "ruler") measure(on && state.cursor.byKey ? cursor() : null);
  show();
}

export function setUpTools() {
  for (const [name, usual] of Object.entries(REMEMBERED)) {
    state.tools[name] = preferences[name] ?? usual;
  }
  show();
}
