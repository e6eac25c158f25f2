// What the reader can do, whether by key or by button.

import { $ } from "../../portal/dom.js";
import { stepControl } from "../eeg/controls.js";
import { focusByKey } from "../eeg/keyboard.js";
import { allSaved } from "../eeg/saving.js";
import { addSeizure, addSpike, stretchTo, togglePlace } from "./adding.js";
import { play } from "./autoplay.js";
import { cursor, moveCursor } from "./cursor.js";
import { decide, remove, select, step, undo } from "./deciding.js";
import { selectedItem } from "./items.js";
import { isDrawn, savePaged, turnPage } from "./reading.js";
import { measure } from "./ruler.js";
import { state } from "./state.js";
import { toggle } from "./tools.js";
import { goTo, writeAddress } from "./view.js";

/** The cursor shows itself, so that a reader who pressed the key too soon sees where it was. */
const atCursor = (action) => () => {
  if (!isDrawn()) return;
  action(cursor());
  moveCursor(0);
};
const click = (selector) => () => $(selector)?.click();

/** Another page about this recording, once nothing is left unsaved. */
async function leaveFor(route, query = {}) {
  savePaged();
  writeAddress();
  await allSaved();
  const search = String(new URLSearchParams(query));
  location.assign(`${location.pathname}${route}/${search && `?${search}`}`);
}

function similar() {
  const item = selectedItem();
  if (item?.kind) leaveFor("similar", { at: item.onset, channel: item.channel });
  else if (state.page) leaveFor("similar", { at: cursor().time, channel: cursor().row.place });
}

function components() {
  const item = selectedItem();
  const seizure = item?.kind === "seizure" && { start: item.onset, duration: item.duration };
  leaveFor("components", seizure ? { ...seizure, seizure: 1 } : { start: state.view.start });
}

function edit() {
  toggle("side", true);
  if (!$("#edit").hidden) focusByKey($("#edit select"));
}

function stop() {
  play(false);
  toggle("ruler", false);
  measure(null);
  select(null);
}

export const actions = {
  pageOn: (held) => turnPage(state.view.page, held),
  pageBack: (held) => turnPage(-state.view.page, held),
  secondOn: (held) => turnPage(1, held),
  secondBack: (held) => turnPage(-1, held),
  first: () => goTo(0),
  last: () => goTo(Infinity),
  goTo: click("[data-opens=go-to]"),
  play: () => play(),
  slower: () => stepControl("speed", -1),
  faster: () => stepControl("speed", 1),

  larger: () => stepControl("sensitivity", -1),
  smaller: () => stepControl("sensitivity", 1),
  wider: () => stepControl("page", -1),
  narrower: () => stepControl("page", 1),
  montage: () => stepControl("montage", 1, { wrap: true }),
  montageBack: () => stepControl("montage", -1, { wrap: true }),
  notch: () => stepControl("notch", 1, { wrap: true }),
  channels: click("[data-opens=channels]"),
  ruler: () => toggle("ruler"),
  map: () => toggle("map"),
  trends: () => toggle("trends"),
  side: () => toggle("side"),

  cursorOn: () => moveCursor(0.002),
  cursorBack: () => moveCursor(-0.002),
  cursorFarOn: () => moveCursor(0.05),
  cursorFarBack: () => moveCursor(-0.05),
  cursorDown: () => moveCursor(0, 1),
  cursorUp: () => moveCursor(0, -1),
  spike: atCursor(addSpike),
  seizure: atCursor(addSeizure),
  stretch: atCursor(stretchTo),
  place: atCursor(togglePlace),

  next: () => step(1),
  previous: () => step(-1),
  accept: () => decide(false),
  reject: () => decide(true),
  edit,
  undo,
  remove,
  stop,

  similar,
  components,
  sleep: () => leaveFor("sleep", { t: state.view.start }),
  groups: () => $("#groups") && leaveFor("groups"),
  signOff: click("[data-opens=sign-off]"),
  keys: click("[data-opens=keys]"),
};
