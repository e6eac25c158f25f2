// Decisions about many members: shown at once, saved behind, and undone in one step.

import { request } from "../../portal/api.js";
import { count } from "../../portal/dom.js";
import { notify } from "../../annotations/eeg/notices.js";
import { newKey, save } from "../../annotations/eeg/saving.js";
import { RELOAD } from "./sources.js";
import { api, state, user } from "./state.js";

// Kept by the tab, so that a look at the recording does not cost the reader their undo.
const STORED = `steps ${user} ${location.pathname}${location.search}`;
/** Each is {batch, onsets}. */
let steps = JSON.parse(sessionStorage.getItem(STORED)) ?? [];

function keep(newSteps) {
  steps = newSteps;
  sessionStorage.setItem(STORED, JSON.stringify(steps));
}

function stand(members, standing) {
  for (const member of members) Object.assign(member, { standing, picked: false });
}

export const canUndo = () => steps.length > 0;

/** `said` holds `rejected` and the terms. `onRefused` is told once the members are open again. */
export function decide(members, said, onRefused) {
  const batch = newKey();
  const events = members.map(({ onset, duration, channel, proposal }) => {
    return { onset, duration, channel, proposal };
  });
  stand(members, said.rejected ? "rejected" : "accepted");
  keep([...steps, { batch, onsets: members.map(({ onset }) => onset) }]);
  const write = async () => {
    const body = { batch, events, ...said, duration_s: state.recording.duration_s };
    const others = events.length - (await request("POST", `${api}batches/`, body)).labelled;
    const text = `You had decided ${others} of these elsewhere, and that stands.`;
    if (others) notify("elsewhere", text, "warning", RELOAD);
  };
  save(write, () => {
    stand(members, "open");
    keep(steps.filter((step) => step.batch !== batch));
    onRefused();
  });
}

/** Take back the last decision. Returns a member that it was about, if one is still here. */
export function undo() {
  if (!canUndo()) return null;
  const { batch, onsets } = steps.at(-1);
  keep(steps.slice(0, -1));
  const undone = new Set(onsets);
  const members = state.groups.flatMap((one) => one.members).filter((one) => undone.has(one.onset));
  stand(members, "open");
  const write = async () => {
    const { kept } = await request("POST", `${api}batches/undo/`, { batch });
    const text = `Undo left ${count(kept, "label")} that you have edited since.`;
    if (kept) notify("elsewhere", text, "warning", RELOAD);
  };
  save(write, () => notify("elsewhere", "The decision still stands.", "warning", RELOAD));
  return members[0];
}
