// The strip above the traces.

import { $, el } from "../../portal/dom.js";

const notices = new Map();

/** Show `text` under `name` until it is replaced, or cleared by an empty text. */
export function notify(name, text, tone = "warning", action = null) {
  const known = notices.get(name);
  if (known?.dataset.text === text) return;
  known?.remove();
  notices.delete(name);
  if (!text) return;
  const button = action && el("button", { onclick: action.run }, action.title);
  const notice = el(`p.notice.${tone}`, { dataset: { text, name } }, text, button);
  notices.set(name, notice);
  $("#notices")[tone === "error" ? "prepend" : "append"](notice);
}
