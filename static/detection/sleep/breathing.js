// Apneas and hypopneas: listing, deciding, adding, and signing off.

import { notify } from "../../annotations/eeg/notices.js";
import { newKey, save } from "../../annotations/eeg/saving.js";
import { markOn } from "../../annotations/eeg/stage.js";
import { clock } from "../../annotations/eeg/time.js";
import { request } from "../../portal/api.js";
import { $, clamp, count, el } from "../../portal/dom.js";
import { drawContext } from "./context.js";
import { api, EPOCH_S, goTo, isDrawn, listeners, state } from "./state.js";

const SHORTEST_S = 1;
const WORDS = {
  open: "Proposed",
  accepted: "Accepted",
  rejected: "Rejected",
  colleague: "Labelled",
};

const epochOf = ({ onset, duration }) => Math.floor((onset + duration / 2) / EPOCH_S);
const titleOf = ({ kind, duration }) =>
  `${kind[0].toUpperCase()}${kind.slice(1)}, ${Math.round(duration)} s`;
const isUndecided = ({ standing }) => standing === "open" || standing === "colleague";
/** Each refresh brings new objects for the same events. */
const isSame = (one, other) => one.kind === other?.kind && Math.abs(one.onset - other.onset) < 0.01;

const revisions = new Map();
let picked = null;

function onPage() {
  const start = state.epoch * EPOCH_S;
  const shown = ({ onset, duration }) => onset < start + EPOCH_S && onset + duration >= start;
  return state.night.events.filter(shown);
}

/** The one that a key decides. */
const current = () =>
  onPage().find((event) => isSame(event, picked)) ?? onPage().find(isUndecided) ?? onPage()[0];

function pick(event) {
  picked = event;
  goTo(epochOf(event));
}

/** Undoing one change after another needs the revision that the last of them left. */
const revisionOf = ({ label, revision }) => Math.max(revision, revisions.get(label) ?? 0);

/** Any standing but the reader's own two takes their label away, and none the whole event. */
function store(event, standing) {
  const { onset, duration, kind, channel, proposal } = event;
  const [key, rejected] = [newKey(), standing === "rejected"];
  save(async () => {
    const [own, revision] = [`${api}labels/${event.label}/`, revisionOf(event)];
    if (standing !== "accepted" && !rejected) {
      if (event.label) await request("DELETE", `${own}?revision=${revision}`);
      event.label = null;
      return;
    }
    const added = { key, onset, duration, kind, channel, proposal, rejected };
    const label = event.label
      ? await request("PATCH", own, { rejected, revision })
      : await request("POST", `${api}labels/`, added);
    Object.assign(event, { label: label.id, revision: label.revision });
    revisions.set(label.id, label.revision);
  });
  event.standing = standing;
  const others = state.night.events.filter((other) => !isSame(other, event));
  state.night.events = others.concat(standing ? [event] : []).sort((a, b) => a.onset - b.onset);
  listeners.changed();
}

function change(event, standing) {
  const [before, epoch] = [event.standing, state.epoch];
  state.undoing.push(() => {
    picked = event;
    store(event, before);
    goTo(epoch);
  });
  // With another event on the page to decide, the keys go on to that one.
  picked = onPage().some((other) => other !== event && isUndecided(other)) ? null : event;
  store(event, standing);
}

export function decide(rejected) {
  if (isDrawn() && current()) change(current(), rejected ? "rejected" : "accepted");
}

export function nextEvent() {
  const { events } = state.night;
  const here = events.indexOf(current());
  const later = events.filter(
    (event, at) => epochOf(event) > state.epoch || (here >= 0 && at > here),
  );
  const next = later.find(isUndecided) ?? events.find(isUndecided) ?? later[0];
  if (next) pick(next);
}

export function drawMarks() {
  if (!isDrawn()) return;
  const mark = (event, line) =>
    markOn(
      state.page,
      { ...event, duration: event.duration || 0.1 },
      titleOf(event),
      event === current() ? `${event.standing}.selected` : event.standing,
      line,
    );
  $("#marks").replaceChildren(...onPage().map(mark));
}

export function drawEvents() {
  const chosen = current();
  const row = (event) =>
    el(
      `li.row.${event.standing}.${event === chosen ? "selected" : ""}`,
      { onpointerdown: () => pick(event) },
      el("span.nowrap", {}, clock(event.onset)),
      el("span.spacer.clipped", {}, titleOf(event)),
      WORDS[event.standing],
    );
  $("#events").replaceChildren(...state.night.events.map(row));
  $("#events").hidden = !state.night.events.length;
  const selected = $("#events .selected");
  if (selected) $("#events").scrollTop = selected.offsetTop - $("#events").offsetTop - 40;
  $("[data-key=a]").disabled = $("[data-key=x]").disabled = !chosen;
  drawContext(chosen);
}

/** Of the `epochs`, those that are true: by default, those that the reader has scored. */
function signOff(epochs = state.night.own) {
  const scored = epochs.map((stage) => (stage ? "x" : " ")).join("");
  const runs = [...scored.matchAll(/x+/g)];
  for (const run of runs) {
    const span = { onset: run.index * EPOCH_S, duration: run[0].length * EPOCH_S };
    save(() => request("POST", `${api}read/`, { ...span, kind: "apnea" }));
  }
  const open = state.night.events.filter(
    (e) => e.standing === "open" && scored[epochOf(e)] === "x",
  );
  const said = [
    `${count(scored.replaceAll(" ", "").length, "epoch")} signed off for breathing.`,
    open.length > 0 && `${count(open.length, "undecided proposal")} there would count as false.`,
  ];
  const withdraw = () => {
    save(() => request("DELETE", `${api}read/?kind=apnea`));
    notify("signed", "");
  };
  const all = { title: "Sign off the whole recording", run: () => signOff(epochs.map(() => true)) };
  if (!runs.length) notify("signed", "You have scored no epochs.", "", all);
  else notify("signed", said.filter(Boolean).join(" "), "", { title: "Withdraw", run: withdraw });
}

export function setUpBreathing() {
  const overlay = $("#overlay");
  const timeAt = ({ clientX }) =>
    clamp(
      state.page.time(clientX - overlay.getBoundingClientRect().left),
      0,
      state.recording.duration_s,
    );
  overlay.addEventListener("pointerdown", (down) => {
    if (!isDrawn() || down.button) return;
    const from = timeAt(down);
    const drafted = (event) => ({
      onset: Math.min(from, timeAt(event)),
      duration: Math.abs(from - timeAt(event)),
      kind: event.shiftKey ? "hypopnea" : "apnea",
      channel: "",
    });
    overlay.setPointerCapture(down.pointerId);
    overlay.onpointermove = (event) => {
      drawMarks();
      $("#marks").append(markOn(state.page, drafted(event), titleOf(drafted(event)), "accepted"));
    };
    overlay.onpointerup = (event) => {
      overlay.onpointermove = overlay.onpointerup = null;
      const added = drafted(event);
      if (added.duration < SHORTEST_S) return drawMarks();
      change(added, "accepted");
    };
  });
  $("#sign-off").addEventListener("click", () => signOff());
}
