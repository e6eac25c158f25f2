// Draws what the state asks for: the gallery, or one member on a whole page of EEG.

import { notify } from "../../annotations/eeg/notices.js";
import { paint } from "../../annotations/eeg/sheet.js";
import { markOn, viewAround } from "../../annotations/eeg/stage.js";
import { windowAt } from "../../annotations/eeg/windows.js";
import { $ } from "../../portal/dom.js";
import { drawMap, drawTimes } from "./charts.js";
import { focused, state } from "./state.js";
import { loadStrips, markStrips, pageOf, perPage, prefetch } from "./strips.js";
import { describe } from "./words.js";

/** The group that the charts show, and the member that the drawn traces start with. */
let [charted, drawn, latest] = [null, null, 0];

const wanted = () => (state.inContext ? focused() : pageOf(state.group, state.index).members[0]);

/** A decision is only about what the reader can see. */
export const isShown = () => drawn === wanted();

async function loadPage(member) {
  const view = viewAround(member.onset);
  const signal = await windowAt(state.recording.id, view);
  return () => {
    const text = member.picked ? "Picked out" : member.channel || "?";
    const mark = markOn(paint(signal, view), { ...member, duration: 0 }, text, member.standing);
    $("#marks").replaceChildren(mark);
  };
}

async function drawTraces() {
  const [ticket, { group, groups, index, inContext }] = [++latest, state];
  const area = $(inContext ? "#viewer" : "#strips");
  area.classList.add("stale");
  try {
    const draw = await (inContext ? loadPage(focused()) : loadStrips(group, index));
    if (ticket !== latest) return;
    draw();
    drawn = wanted();
    area.classList.remove("stale");
    notify("page", "");
    prefetch(group, index + perPage());
    prefetch(groups[groups.indexOf(group) + 1], 0);
  } catch (error) {
    const again = { title: "Try again", run: redraw };
    if (ticket !== latest) return;
    notify("page", `The waves could not be loaded. ${error.message}`, "error", again);
  }
}

export function show() {
  describe();
  [$("#viewer").hidden, $("#strips").hidden] = [!state.inContext, state.inContext];
  if (charted !== state.group) {
    charted = state.group;
    drawTimes(charted);
    drawMap(charted);
  }
  if (isShown() && !state.inContext) return markStrips();
  if (!isShown()) drawn = null;
  drawTraces();
}

/** After a change to the settings, the window or the view, nothing that was drawn holds. */
export function redraw() {
  [charted, drawn] = [null, null];
  show();
}
