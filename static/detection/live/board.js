// All of the user's streams, with the alarms of all.

import { length } from "../../annotations/eeg/time.js";
import { $, el } from "../../portal/dom.js";
import { connect } from "./connection.js";
import { STATES, detailsOf, showLost, showWaiting } from "./ringing.js";

const body = $("#streams tbody");
let latest = null;

const linkTo = (stream) => el("a", { href: `/live/${stream.id}/` }, stream.patient);

function rowOf(stream, waiting) {
  const cells = [
    el("td", {}, linkTo(stream)),
    ...[stream.cohort, stream.name, stream.preset].map((text) => el("td", {}, text)),
    el("td.number", {}, length(stream.duration_s)),
    el("td", {}, el(`span.status.state-${stream.state}`, {}, STATES[stream.state])),
    el("td", {}, stream.armed ? el("span.tag.warning", {}, "Armed") : el("span.quiet", {}, "Off")),
    el("td", {}, waiting ? el("span.tag.error", {}, `${waiting} waiting`) : "–"),
  ];
  return el("tr", { dataset: { stream: stream.id } }, ...cells);
}

/** Only what changed is replaced, so that a link keeps the focus and stays under the pointer. */
function showRows(rows) {
  const order = (list) => [...list].map((row) => row.dataset.stream).join();
  if (order(rows) !== order(body.rows)) return body.replaceChildren(...rows);
  rows.forEach((row, index) => {
    [...row.cells].forEach((cell, column) => {
      const shown = body.rows[index].cells[column];
      if (!shown.isEqualNode(cell)) shown.replaceWith(cell);
    });
  });
}

function show({ streams, alarms }) {
  const waitingIn = (stream) => alarms.filter((alarm) => alarm.stream === stream.id).length;
  showRows(streams.map((stream) => rowOf(stream, waitingIn(stream))));
  showWaiting(alarms, (alarm) => [
    linkTo(streams.find((stream) => stream.id === alarm.stream)),
    ` · ${length(alarm.onset)} into the stream · ${detailsOf(alarm)}`,
  ]);
  $("#loading").hidden = true;
  $("#streams").hidden = !streams.length;
  $("#none").hidden = streams.length > 0;
}

connect("/ws/live/", {
  state(state) {
    showLost(false);
    show((latest = state));
  },
  lost() {
    showLost(true);
    const doubt = (stream) => (stream.ended ? stream : { ...stream, state: "unknown" });
    if (latest) show({ ...latest, streams: latest.streams.map(doubt) });
  },
});
