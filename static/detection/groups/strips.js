// The group's average, its overlay and some members, side by side on the same rows.

import { AXIS_PX, drawTraces, leastHeight } from "../../annotations/eeg/canvas.js";
import { notify } from "../../annotations/eeg/notices.js";
import { clock } from "../../annotations/eeg/time.js";
import { $, el, place } from "../../portal/dom.js";
import { state } from "./state.js";
import { averageOf, sampleOf, stripView, wavesOf } from "./waves.js";

const [STRIP_PX, NAMES_PX, CAPTION_PX] = [112, 84, 38];
const MOST_OVERLAID = 30;
const WORDS = { open: "", accepted: "Accepted", rejected: "Rejected" };
const [area, gallery] = [$("#strips"), $("#gallery")];

/** How many members fit beside the average and the overlay. */
export function perPage() {
  const width = $("#about").clientWidth - NAMES_PX;
  return Math.max(Math.floor(width / STRIP_PX) - 2, 1);
}

export function pageOf({ members }, index) {
  const first = index - (index % perPage());
  return { first, members: members.slice(first, first + perPage()) };
}

/** The time axis is cut off, since the strips are from different times. */
function drawStrip(parent, signal, names = false) {
  const height = Math.max(area.clientHeight - CAPTION_PX + AXIS_PX, leastHeight(signal.channels));
  const width = Math.floor((area.clientWidth - NAMES_PX) / (perPage() + 2)) - 1;
  place($(".waves", parent), { height: height - AXIS_PX });
  const size = { width: width + (names ? NAMES_PX : 0), height, names };
  return drawTraces($("canvas", parent), signal, stripView(), size);
}

function drawOverlay(waves) {
  const { view, width, height } = drawStrip($("#overlaid"), waves[0]);
  const [context, layer] = [$("#overlaid canvas").getContext("2d"), el("canvas")];
  context.clearRect(0, 0, width, height);
  context.globalAlpha = Math.max(1 / Math.sqrt(waves.length), 0.25);
  for (const wave of waves) {
    drawTraces(layer, wave, view, { width, height });
    context.drawImage(layer, 0, 0, width, height);
  }
  context.globalAlpha = 1;
}

const caption = (title, text) => [el("strong", {}, title), el("span.quiet", {}, text)];

function drawPortrait({ members }, waves) {
  const step = Math.ceil(waves.length / MOST_OVERLAID);
  const overlaid = waves.filter((_, index) => index % step === 0);
  const share = (some) =>
    some.length < members.length ? `of ${some.length} of ${members.length}` : `of ${some.length}`;
  $("#average figcaption").replaceChildren(...caption("Average", share(waves)));
  $("#overlaid figcaption").replaceChildren(...caption("Overlay", share(overlaid)));
  drawStrip($("#average"), averageOf(waves), true);
  drawOverlay(overlaid);
}

function drawMember(member, index, signal) {
  const strip = el(
    "button.strip",
    { dataset: { index }, title: "Click to pick it out" },
    el("span.caption", {}, el("span", {}, clock(member.onset, 1)), el("span.state")),
    el("span.waves", {}, el("canvas")),
  );
  gallery.append(strip);
  drawStrip(strip, signal);
}

/** Show each member's standing, and which one the keys are about. */
export function markStrips() {
  for (const strip of gallery.children) {
    const index = Number(strip.dataset.index);
    const { standing, picked, likeness } = state.group.members[index];
    strip.className = `strip ${standing}`;
    strip.ariaPressed = String(Boolean(picked));
    strip.ariaCurrent = String(index === state.index);
    const word = picked ? "Picked out" : WORDS[standing];
    $(".state", strip).textContent = word || `likeness ${likeness.toFixed(2)}`;
  }
}

/** Resolves to the function that draws them, so that a caller can drop a late answer. */
export async function loadStrips(group, index) {
  const { first, members } = pageOf(group, index);
  const [sample, waves] = await Promise.all([wavesOf(sampleOf(group)), wavesOf(members)]);
  return () => {
    drawPortrait(group, sample);
    gallery.replaceChildren();
    members.forEach((member, at) => drawMember(member, first + at, waves[at]));
    notify("montage", waves[0].note, "");
    markStrips();
  };
}

/** Ask now for what the next key is likely to need. A failure shows once it is needed. */
export function prefetch(group, index) {
  if (group?.members[index]) loadStrips(group, index).catch(() => {});
}
