import { $ } from "../../portal/dom.js";
import { onKeys } from "../eeg/keyboard.js";
import { actions } from "./actions.js";

const KEYS = {
  arrowright: "pageOn",
  arrowleft: "pageBack",
  pagedown: "pageOn",
  pageup: "pageBack",
  "shift+arrowright": "secondOn",
  "shift+arrowleft": "secondBack",
  home: "first",
  end: "last",
  arrowup: "larger",
  arrowdown: "smaller",
  m: "montage",
  n: "next",
  p: "previous",
  a: "accept",
  r: "reject",
  u: "undo",
  "ctrl+z": "undo",
  delete: "remove",
  backspace: "remove",
  escape: "deselect",
};
/** Holding one of these down must not work through a row of events unseen. */
const ONCE_A_PRESS = ["accept", "reject", "undo", "remove"];

function actionFor(event) {
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey) return event.shiftKey ? null : KEYS[`ctrl+${key}`];
  return (event.shiftKey && KEYS[`shift+${key}`]) || KEYS[key];
}

export function setUpKeys() {
  onKeys((event) => {
    if (event.key === "?") return $("[data-opens=keys]").click();
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    if (!(event.repeat && ONCE_A_PRESS.includes(action))) actions[action](event.repeat);
  });
  addEventListener("click", ({ target }) =>
    actions[target.closest("[data-does]")?.dataset.does]?.(),
  );
}
