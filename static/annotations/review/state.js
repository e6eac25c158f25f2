// What the review screen knows. Parts change it, say so with `changed`, and redraw in `watch`.

import { recordingUrl } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";

export const { recording: recordingId, user } = $("#review").dataset;
export const terms = JSON.parse($("#terms").textContent);
export const api = recordingUrl(recordingId);
export const kinds = new Map(JSON.parse($("#kinds").textContent).map((kind) => [kind.name, kind]));

export const state = {
  recording: null,
  /** Where the page starts, and the toolbar's settings. */
  view: { start: 0 },
  /** The page on screen, with its geometry. */
  page: null,
  methods: [],
  proposals: new Map(),
  /** By proposal id: see ranking.js. */
  adapted: {},
  /** By key, as the reader sees them: changes that are still being saved included. */
  labels: new Map(),
  runs: new Map(),
  fileEvents: [],
  trends: [],
  paged: [],
  /** The id of an item: see items.js. */
  selected: null,
  /** The moment that a link pointed at. */
  pointedAt: null,
  /** See cursor.js. */
  cursor: {},
  tools: { ruler: false, map: false, trends: false, side: true },
  /** The spans that this reader has signed off, for any kind. */
  signedOff: [],
};

export const isBlindTo = (what) => state.recording.blind_to.includes(what);

const watchers = [];
const versions = {};
let dirty = new Set();

export const watch = (topics, redraw) => watchers.push({ topics, redraw });
export const versionOf = (topic) => versions[topic] ?? 0;

/** Watchers run once before the next frame, however many changes there were. */
export function changed(...topics) {
  if (!dirty.size) requestAnimationFrame(flush);
  for (const topic of topics) {
    dirty.add(topic);
    versions[topic] = versionOf(topic) + 1;
  }
}

export function flush() {
  const topics = dirty;
  dirty = new Set();
  for (const { topics: wanted, redraw } of watchers) {
    if (wanted.some((topic) => topics.has(topic))) redraw();
  }
}
