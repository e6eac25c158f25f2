// The review screen: which part redraws on which change.

import { get } from "../../portal/api.js";
import { darkMode } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { setUpDialogs } from "./dialogs.js";
import { setUpKeys } from "./keys.js";
import { drawList, setUpList } from "./list.js";
import { goLive } from "./live.js";
import { drawMarks } from "./marks.js";
import { notify } from "../eeg/notices.js";
import { drawOverview, drawViewport, setUpOverview } from "./overview.js";
import { setUpPointer } from "./pointer.js";
import { onPageDrawn } from "./reading.js";
import { drawRuns } from "./runs.js";
import { setUpRerun } from "./rerun.js";
import { setUpRanking } from "./ranking.js";
import { drawSelection, setUpSelection } from "./selection.js";
import { api, changed, state, watch } from "./state.js";
import { drawPage } from "./traces.js";
import { setUpView } from "./view.js";

async function start() {
  state.recording = await get(api);
  watch(["view", "screen"], drawPage);
  watch(["view", "screen"], drawViewport);
  watch(["page"], onPageDrawn);
  watch(["page", "items", "selection"], drawMarks);
  watch(["items", "trends", "paged", "screen"], drawOverview);
  watch(["page", "items", "selection", "runs"], drawList);
  watch(["items", "selection"], drawSelection);
  watch(["runs"], drawRuns);
  setUpView();
  new ResizeObserver(() => changed("screen")).observe($("#viewer"));
  darkMode.addEventListener("change", () => changed("screen"));
  await goLive();
  setUpKeys();
  setUpPointer();
  setUpList();
  setUpOverview();
  setUpSelection();
  setUpRerun();
  setUpRanking();
  setUpDialogs();
}

start().catch((error) => {
  $("#viewer-state").hidden = true;
  const reload = { title: "Reload", run: () => location.reload() };
  notify("start", `The recording could not be loaded. ${error.message}`, "error", reload);
});
