import { $ } from "../../portal/dom.js";

/** The keys with which a closed menu changes its choice. */
const CHOOSES = /^(\S|Arrow.*|Page.*|Home|End)$/;
/** A control keeps the focus after a click, and the keys must go on working on the EEG. */
let byMouse = false;

/** Give a control the focus, and the keys with it. */
export function focusByKey(control) {
  byMouse = false;
  control.focus();
}

/** Hear the keys that are meant for the screen, not for a field, a menu or a dialog. */
export function onKeys(listener) {
  addEventListener("pointerdown", () => (byMouse = true));
  addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.altKey || $("dialog[open]") || (key === "Escape" && $(":popover-open"))) return;
    byMouse &&= key !== "Tab";
    const choosing = target.matches("select, [type=range], [type=checkbox]");
    const pressing = target.matches("button, summary, a") && [" ", "Enter"].includes(key);
    const typing = choosing || pressing ? !byMouse : target.matches("input, textarea");
    if (typing) {
      if (key === "Escape") target.blur();
      return;
    }
    // What the screen passes over, such as a held key, must not fall through to the menu.
    if (choosing && CHOOSES.test(key) && !event.ctrlKey && !event.metaKey) event.preventDefault();
    listener(event);
  });
}
