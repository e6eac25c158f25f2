import { $ } from "../../portal/dom.js";

/** Hear the keys that are meant for the screen, not for a field, a menu or a dialog. */
export function onKeys(listener) {
  // A control keeps the focus after a click, and the keys must go on working on the EEG.
  let byMouse = false;
  addEventListener("pointerdown", () => (byMouse = true));
  addEventListener("keydown", (event) => {
    const { key, target } = event;
    byMouse &&= key !== "Tab";
    if (event.altKey || $("dialog[open]") || (key === "Escape" && $(":popover-open"))) return;
    const choosing = target.matches("select, [type=range], [type=checkbox]");
    const pressing = target.matches("button, summary, a") && [" ", "Enter"].includes(key);
    const typing = choosing || pressing ? !byMouse : target.matches("input, textarea");
    if (!typing) listener(event);
    else if (key === "Escape") target.blur();
  });
}
