// Turns the pages by itself, at the reader's speed, and never past one that was not drawn.

import { $ } from "../../portal/dom.js";
import { isDrawn, turnPage } from "./reading.js";
import { state } from "./state.js";
import { lastStart } from "./view.js";

let timer;

const waitForNext = () => (timer = setTimeout(step, 1000 / state.view.speed));

function step() {
  if (document.hidden || $("dialog[open]")) return play(false);
  if (isDrawn() && state.view.start >= lastStart()) return play(false);
  turnPage(state.view.page, true);
  waitForNext();
}

export function play(on = !timer) {
  timer = clearTimeout(timer);
  if (on) waitForNext();
  $("[data-does=play]").ariaPressed = on;
}
