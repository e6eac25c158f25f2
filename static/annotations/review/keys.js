// The keys, and the sheet that lists them.

import { $, el } from "../../portal/dom.js";
import { onKeys } from "../eeg/keyboard.js";
import { actions } from "./actions.js";
import { play } from "./autoplay.js";
import { decide } from "./deciding.js";
import { terms } from "./state.js";

const REASONS = Object.entries(terms.reason);
const reasonKeys = REASONS.map(([reason], index) => [index + 1, () => decide(true, reason)]);
const reasonTitles = REASONS.map(([, title], index) => `${index + 1}\u00a0${title}`).join(", ");

/** Each line of the sheet: what it says, its keys with their actions, and how to show the keys. */
const SHEET = {
  Move: [
    ["Turn the page", { "←": "pageBack", "→": "pageOn", PageUp: "pageBack", PageDown: "pageOn" }],
    ["Move one second", { "Shift+←": "secondBack", "Shift+→": "secondOn" }],
    ["First and last page", { Home: "first", End: "last" }],
    ["Go to a time", { G: "goTo" }],
    ["Auto-play; slower, faster", { Space: "play", "[": "slower", "]": "faster" }],
  ],
  Look: [
    ["Larger, smaller traces", { "↑": "larger", "↓": "smaller" }],
    ["Fewer, more seconds a page", { "+": "wider", "=": "wider", "-": "narrower" }, ["+", "-"]],
    ["Next, previous montage", { M: "montage", "Shift+M": "montageBack" }],
    ["Notch", { H: "notch" }],
    ["Bad channels", { B: "channels" }],
    ["Ruler; voltage map", { X: "ruler", V: "map" }],
    ["Trends; event list", { T: "trends", L: "side" }],
  ],
  Decide: [
    ["Next, previous event", { N: "next", P: "previous" }],
    ["Accept, reject, and go on", { A: "accept", R: "reject" }],
    [`Reject as: ${reasonTitles}`, Object.fromEntries(reasonKeys), [`1–${REASONS.length}`]],
    ["Edit the event; leave the form", { E: "edit", Escape: "stop" }],
    ["Delete its label", { Delete: "remove", Backspace: "remove" }, ["Delete"]],
    ["Undo", { U: "undo", "Ctrl+Z": "undo" }],
    ["Groups; more like this", { C: "groups", F: "similar" }],
    ["Sign off; this sheet", { O: "signOff", "?": "keys" }],
  ],
  Mark: [
    [
      "Cursor along, in small and large steps",
      { ",": "cursorBack", ".": "cursorOn", "<": "cursorFarBack", ">": "cursorFarOn" },
    ],
    ["Cursor a row down, up", { J: "cursorDown", K: "cursorUp" }],
    ["Spike at the cursor, or click a trace", { S: "spike" }],
    ["Seizure from the cursor, or drag", { Z: "seizure" }],
    ["Stretch it to the cursor, or Shift and click", { "Shift+Z": "stretch" }],
    ["Add or drop this row’s electrodes, or Ctrl and click", { "Shift+S": "place" }],
    ["Move or resize a label", {}, ["Drag it"]],
    ["Measure", {}, ["Right drag"]],
  ],
};
const KEYS = Object.assign({}, ...Object.values(SHEET).flatMap((lines) => lines.map((l) => l[1])));
const NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space" };
/** Holding any other key down must not work through a row of events unseen. */
const REPEATS = /^(page|second|cursor|next|previous|larger|smaller)/;
/** Any other key means that the reader has seen something, so the pages stop turning. */
const WHILE_PLAYING = /^(play|slower|faster|larger|smaller|montage|notch|trends|side)/;

function actionFor({ key, ctrlKey, metaKey, shiftKey }) {
  const name = NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  if (ctrlKey || metaKey) return shiftKey ? null : KEYS[`Ctrl+${name}`];
  return (shiftKey && KEYS[`Shift+${name}`]) || KEYS[name];
}

function run(action, held = false) {
  const named = typeof action === "string";
  if (held && !(named && REPEATS.test(action))) return;
  if (!(named && WHILE_PLAYING.test(action))) play(false);
  (named ? actions[action] : action)(held);
}

function drawSheet() {
  const line = ([text, keys, shown = Object.keys(keys)]) =>
    el(
      "tr",
      {},
      el("td", {}, ...shown.flatMap((key) => [el("kbd", {}, key), " "])),
      el("td", {}, text),
    );
  const section = ([title, lines]) =>
    el("section", {}, el("h3", {}, title), el("table", {}, ...lines.map(line)));
  $("#key-list").replaceChildren(...Object.entries(SHEET).map(section));
}

export function setUpKeys() {
  drawSheet();
  onKeys((event) => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    run(action, event.repeat);
  });
  addEventListener("click", ({ target }) => {
    const action = target.closest("[data-does]")?.dataset.does;
    if (action) run(action);
  });
}
