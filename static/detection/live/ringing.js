// The alarms that wait to be acknowledged, and the page's own: a lost connection.

import { request } from "../../portal/api.js";
import { $, attempt, el } from "../../portal/dom.js";
import { ring } from "./sound.js";

const title = document.title;
const banners = new Map();
let waiting = [];
let [lost, hushed] = [false, false];

export const streamUrl = (id) => `/api/v1/streams/${id}/`;

export const change = (method, url, body) => attempt(document, () => request(method, url, body));

const isSeizure = (alarm) => alarm.kind === "seizure";

function sound() {
  const technical = waiting.length || (lost && !hushed);
  ring(waiting.some(isSeizure) ? "seizure" : technical ? "technical" : "");
  const cause = waiting.find(isSeizure)?.title ?? waiting[0]?.title ?? (lost && "No connection");
  document.title = cause ? `⚠ ${cause} · ${title}` : title;
}

function bannerOf(alarms, describe) {
  const [latest] = alarms;
  const acknowledge = () =>
    change("POST", `${streamUrl(latest.stream)}acknowledge/`, {
      alarms: alarms.map((alarm) => alarm.id),
    });
  return el(
    `div.ringing.${isSeizure(latest) ? "" : "technical"}`,
    {},
    el("strong.nowrap", {}, latest.title),
    el("span", {}, ...describe(latest), alarms.length > 1 && ` · and ${alarms.length - 1} earlier`),
    el("span.spacer"),
    el("button", { onclick: acknowledge }, "Acknowledge"),
  );
}

/** One banner for each stream and kind. `alarms` come newest first; `describe` gives nodes. */
export function showWaiting(alarms, describe) {
  waiting = alarms.filter((alarm) => !alarm.acknowledged);
  const groups = new Map();
  for (const alarm of waiting) {
    const key = `${alarm.stream} ${alarm.kind}`;
    groups.set(key, [...(groups.get(key) ?? []), alarm]);
  }
  for (const [key, { element }] of banners) {
    if (groups.has(key)) continue;
    element.remove();
    banners.delete(key);
  }
  // A banner keeps its place and, while unchanged, its elements: a hand may be on its way there.
  for (const [key, group] of groups) {
    const [known, content] = [banners.get(key), `${group.map(({ id }) => id)} ${group[0].end}`];
    if (known?.content === content) continue;
    const element = bannerOf(group, describe);
    const focused = known?.element.contains(document.activeElement);
    if (known) known.element.replaceWith(element);
    else $("#ringing").append(element);
    if (focused) $("button", element).focus();
    banners.set(key, { content, element });
  }
  sound();
}

export function showLost(now) {
  hushed &&= now;
  lost = now;
  $("#lost").hidden = !lost;
  $("#hush").hidden = hushed;
  sound();
}

$("#hush").onclick = () => {
  hushed = true;
  showLost(lost);
};

export const STATES = { live: "Live", stalled: "Stalled", ended: "Ended", unknown: "Unknown" };

/** What follows an alarm's title and time. */
export function detailsOf({ channel, end, cut_short: cutShort }) {
  const course = cutShort ? "the stream ended during it" : end === null ? "going on" : "over";
  return [channel, course].filter(Boolean).join(" · ");
}
