// The seconds around some members, in the reader's montage and filters.

import { settings } from "../../annotations/eeg/controls.js";
import { windowAt } from "../../annotations/eeg/windows.js";
import { clamp } from "../../portal/dom.js";
import { state } from "./state.js";

/** Of the second that is shown, how much lies before the peak. groups.css marks the same place. */
export const BEFORE_S = 0.4;
const MOST_AVERAGED = 60;
const VALUES = 2e6;

export const stripView = () => ({ ...settings(), start: 0, page: 1 });

/** One signal for each member, as `drawTraces` takes it. */
export async function wavesOf(members, view = stripView(), before = BEFORE_S) {
  const starts = members.map(({ onset }) => (onset - before).toFixed(4));
  const { channels, note } = await windowAt(state.recording.id, { ...view, starts });
  const part = (channel, index) => {
    const length = channel.count / members.length;
    return { ...channel, values: channel.values.subarray(index * length, (index + 1) * length) };
  };
  return members.map((_, index) => ({ note, channels: channels.map((one) => part(one, index)) }));
}

/** Members at even steps from the least to the most typical: enough for an average. */
export function sampleOf({ members }) {
  const rates = state.recording.channels.reduce((sum, { rate_hz }) => sum + rate_hz, 0);
  const size = Math.min(members.length, clamp(Math.floor(VALUES / rates), 5, MOST_AVERAGED));
  const step = members.length / size;
  const sample = Array.from({ length: size }, (_, at) => members[Math.floor((at + 0.5) * step)]);
  return sample.sort((a, b) => a.onset - b.onset);
}

export function averageOf(waves) {
  const mean = (row) => (_, at) => {
    const known = waves.map(({ channels }) => channels[row].values[at]).filter(Number.isFinite);
    return known.reduce((sum, value) => sum + value, 0) / known.length;
  };
  const averaged = (channel, row) => ({ ...channel, values: channel.values.map(mean(row)) });
  return { channels: waves[0].channels.map(averaged) };
}
