// One event in the middle of the viewer, for screens that step from event to event.

import { clamp, el } from "../../portal/dom.js";
import { settings, stepControl } from "./controls.js";
import { onKeys } from "./keyboard.js";
import { spotsOf } from "./sheet.js";

/** Run `own` actions by key, and by the buttons that name a key, beside the viewer's own. */
export function onSteppingKeys(own) {
  const keys = {
    m: () => stepControl("montage", 1, { wrap: true }),
    arrowup: () => stepControl("sensitivity", -1),
    arrowdown: () => stepControl("sensitivity", 1),
    ...own,
  };
  onKeys((event) => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.repeat || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
  addEventListener("click", ({ target }) => keys[target.closest("[data-key]")?.dataset.key]?.());
}

export function viewAround(seconds) {
  const view = settings();
  return { ...view, start: Math.max(Math.round(seconds - view.page / 2), 0) };
}

/** Far outside the page is as good as just outside, and browsers cannot draw everything. */
export function boxOn(page, start, stop) {
  const [left, right] = [start, stop].map((at) => clamp(page.x(at), -20, page.width + 20));
  return { left, width: right - left };
}

/** `tone` is a standing, such as "open". A span's flag takes the `line`th line from the top. */
export function markOn(page, { onset, duration, channel }, text, tone, line = 0) {
  const flag = el("span.flag.clipped", { title: text }, text);
  const style = boxOn(page, onset, onset + duration);
  if (!duration) {
    return el(`div.mark.point.selected.${tone}`, { style }, flag, ...spotsOf(page, channel));
  }
  Object.assign(flag.style, {
    left: `${Math.max(-style.left, 0) + 2}px`,
    top: `${2 + 18 * line}px`,
  });
  return el(`div.mark.span.${tone}`, { style }, flag);
}
