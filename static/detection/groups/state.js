// What the screen is about. A group is {title, note, members}; members are as the API gives them.

import { recordingUrl } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";

export const { recording: recordingId, method, user } = $("#review").dataset;
export const api = recordingUrl(recordingId);

export const state = {
  recording: null,
  groups: [],
  group: null,
  /** The member that the keys are about, by its place in the group. */
  index: 0,
  /** Whether that member is shown on a whole page of EEG, in place of the gallery. */
  inContext: false,
};

export const focused = () => state.group?.members[state.index];
export const openIn = ({ members }) => members.filter(({ standing }) => standing === "open");
/** Those that a decision about the group is about. */
export const included = (group) => openIn(group).filter(({ picked }) => !picked);
