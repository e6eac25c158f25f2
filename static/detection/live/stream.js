// One stream's page.

import { clock, length, setClock } from "../../annotations/eeg/time.js";
import { $ } from "../../portal/dom.js";
import { connect } from "./connection.js";
import { showControls, showLog } from "./panel.js";
import { STATES, detailsOf, showLost, showWaiting } from "./ringing.js";
import { Traces } from "./traces.js";
import { Trend } from "./trend.js";

const layout = JSON.parse($("#layout").textContent);
setClock(layout.start);
// The reader's settings from the review screen, as far as this page has them.
for (const [name, value] of Object.entries(JSON.parse($("#preferences").textContent))) {
  const menu = $("#tools").elements[name];
  if ([...(menu?.options ?? [])].some((option) => option.value === value)) menu.value = value;
}
const traces = new Traces(layout);
const pick = (seconds) => traces.show(seconds);
const trend = new Trend(layout.threshold, pick);
let ended = false;

function showState(state, title = "") {
  const className = `status state-${state}`;
  Object.assign($("#state"), { className, title, textContent: STATES[state] });
  // Traces that stand still must not pass for the present.
  $("#scroller").classList.toggle("frozen", state === "stalled" || state === "unknown");
}

connect(`/ws/live/${layout.id}/`, {
  open: (send) => traces.ask(send),
  samples: (buffer, send) => traces.take(buffer, send),
  trend: ({ points }) => trend.add(points),
  state({ stream, alarms, blind }) {
    ended = Boolean(stream.ended);
    showLost(false);
    showState(stream.state, stream.ending);
    $("#length").textContent = length(stream.duration_s);
    showWaiting(alarms, (alarm) => [`${clock(alarm.onset)} · ${detailsOf(alarm)}`]);
    showLog(alarms, pick, blind);
    showControls(stream, blind);
    traces.alarms = trend.alarms = alarms.filter((alarm) => alarm.kind === "seizure");
    trend.duration = stream.duration_s;
    trend.setBlind(blind);
    trend.redraw();
    traces.redraw();
  },
  lost() {
    if (ended) return;
    showLost(true);
    showState("unknown");
  },
});
