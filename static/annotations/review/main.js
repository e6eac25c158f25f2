// The review screen: which part redraws on which change.

import { get } from "../../portal/api.js";
import { darkMode } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { notify } from "../eeg/notices.js";
import { setUpChannels } from "./channels.js";
import { drawCursor, followPage } from "./cursor.js";
import { setUpDialogs } from "./dialogs.js";
import { drawHistory } from "./history.js";
import { setUpKeys } from "./keys.js";
import { drawList, setUpList } from "./list.js";
import { goLive } from "./live.js";
import { drawMarks } from "./marks.js";
import { setUpMontages } from "./montages.js";
import { drawOverview, drawViewport, setUpOverview } from "./overview.js";
import { setUpPointer } from "./pointer.js";
import { setUpRanking } from "./ranking.js";
import { onPageDrawn } from "./reading.js";
import { setUpRerun } from "./rerun.js";
import { drawRuler } from "./ruler.js";
import { drawRuns } from "./runs.js";
import { drawScalp } from "./scalp.js";
import { drawSelection, setUpSelection } from "./selection.js";
import { api, changed, state, watch } from "./state.js";
import { setUpTools } from "./tools.js";
import { drawPage } from "./traces.js";
import { drawDensity, drawSpectrogram } from "./trends.js";
import { setUpView } from "./view.js";

async function start() {
  state.recording = await get(api);
  watch(["view", "screen"], drawPage);
  watch(["view", "screen"], drawViewport);
  watch(["page"], onPageDrawn);
  watch(["page", "items", "selection"], drawMarks);
  watch(["page", "selection"], followPage);
  watch(["page", "cursor"], drawCursor);
  watch(["page", "cursor"], drawRuler);
  watch(["page", "cursor"], drawScalp);
  watch(["items", "trends", "paged", "screen"], drawOverview);
  watch(["tools", "channels", "screen"], drawSpectrogram);
  watch(["tools", "items", "screen"], drawDensity);
  watch(["page", "items", "selection", "runs"], drawList);
  watch(["items", "selection"], drawSelection);
  watch(["items", "selection"], drawHistory);
  watch(["runs"], drawRuns);
  setUpView();
  setUpTools();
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
  setUpChannels();
  setUpMontages();
}

start().catch((error) => {
  $("#viewer-state").hidden = true;
  const reload = { title: "Reload", run: () => location.reload() };
  notify("start", `The recording could not be loaded. ${error.message}`, "error", reload);
});
