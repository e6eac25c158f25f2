// Where the groups come from: the clusters of a method's proposals, or a search for look-alikes.

import { get, getAll } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { notify } from "../../annotations/eeg/notices.js";
import { clock } from "../../annotations/eeg/time.js";
import { api, method, state } from "./state.js";

export const RELOAD = { title: "Reload", run: () => location.reload() };
const MIXED = "These are like no group, nor like each other: decide them one by one.";
const TIERS = [
  ["Very alike", 0.85],
  ["Alike", 0.7],
  ["Faintly alike", -1],
];

/** No proposals is not the same as no spikes, unless the run finished. */
function troubleOf(run) {
  if (!run) return `The ${method} detector has not run on this recording.`;
  if (run.error) return `The ${method} detector did not finish: ${run.error}.`;
  return run.status === "done" ? "" : "The detector is still running: more proposals may come.";
}

export async function clusters() {
  const run = (await getAll(`${api}runs/`)).find((one) => one.method === method);
  const found = await getAll(`${api}clusters/`, [["include", "rejected"]]);
  const trouble = troubleOf(run);
  notify("run", trouble, "warning", RELOAD);
  if (run?.skipped.some(({ reason }) => reason !== "gap")) {
    notify("skips", "The detector skipped some EEG. The recording’s screen says which.");
  }
  const groups = found.map(({ channel, mixed, members }, index) => ({
    title: mixed ? "Mixed" : `${index + 1}. ${channel}`,
    note: mixed ? MIXED : "",
    members,
  }));
  return { groups, nothing: trouble ? "No groups to show." : "The detector proposed no spikes." };
}

async function search(query) {
  const matches = [];
  let stopped = false;
  const stop = { title: "Stop, and show what is found", run: () => (stopped = true) };
  for (let start = 0; ;) {
    const part = await get(`${api}similar/?${new URLSearchParams({ ...query, start })}`);
    matches.push(...part.matches);
    start = part.next_start;
    if (start === null || stopped) {
      notify("search", stopped && start ? `Searched only up to ${clock(start)}.` : "");
      return [part.example, matches];
    }
    notify("search", "A long recording takes a while to search.", "", stop);
    const percent = Math.floor((100 * start) / state.recording.duration_s);
    $("#viewer-state").textContent = `Searched ${percent}%, and found ${matches.length}…`;
  }
}

export async function lookAlikes() {
  const address = new URLSearchParams(location.search);
  if (!address.get("at")) {
    return { groups: [], nothing: "Select a spike in the recording and press F to find more." };
  }
  $("#viewer-state").textContent = "Searching the recording…";
  const query = { at: address.get("at"), channel: address.get("channel") ?? "" };
  const [example, matches] = await search(query);
  if (!matches.length) notify("none", "Nothing that was searched looks like this wave.", "");
  const tierOf = ({ likeness }) => TIERS.find(([, least]) => likeness >= least)[0];
  const tiers = TIERS.map(([title]) => ({
    title,
    members: matches.filter((one) => tierOf(one) === title).sort((a, b) => a.likeness - b.likeness),
  }));
  const groups = [{ title: "The example", members: [example] }, ...tiers];
  return { groups: groups.filter(({ members }) => members.length) };
}
