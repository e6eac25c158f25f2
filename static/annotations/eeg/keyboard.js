import { $ } from "../../portal/dom.js";

/** Hear the keys that are meant for the screen, not for a field, a menu or a dialog. */
export function onKeys(listener) {
  // A menu keeps the focus after a choice by mouse, and the arrow keys must go on paging.
  let byMouse = false;
  addEventListener("pointerdown", () => (byMouse = true));
  addEventListener("keydown", (event) => {
    byMouse &&= event.key !== "Tab";
    const choosing = event.target.matches("select, [type=range], [type=checkbox]");
    const typing = choosing ? !byMouse : event.target.matches("input, textarea");
    if (!typing && !event.altKey && !$("dialog[open]")) listener(event);
  });
}
