// The report's page: its figures, and for the author writing and signing.

import { setClock } from "../../annotations/eeg/time.js";
import { drawVoltageMap } from "../../annotations/eeg/voltagemap.js";
import { $ } from "../../portal/dom.js";
import { setUpChoosing } from "./choosing.js";
import { data } from "./data.js";
import { drawExample } from "./examples.js";
import { setUpSigning } from "./signing.js";
import { drawTimeline } from "./timeline.js";
import { setUpWriting } from "./writing.js";

const MAP_PX = 120;
const all = (selector) => [...document.querySelectorAll(selector)];

/** The stylesheet puts these at the top of every sheet, so that a loose one names its patient. */
function setRunningHead() {
  const { name, code, born } = data.patient;
  const patient = [name, code, born && `born ${born}`, data.recording.started].filter(Boolean);
  const texts = { patient: patient.join(" · "), standing: $("#standing").textContent };
  for (const [part, text] of Object.entries(texts)) {
    document.documentElement.style.setProperty(`--${part}`, `"${CSS.escape(text)}"`);
  }
}

setClock(data.recording.start);
setRunningHead();
$("#print").addEventListener("click", () => print());
for (const button of all("[data-closes]")) {
  button.addEventListener("click", () => button.closest("dialog").close());
}
if (data.draft) {
  setUpWriting();
  setUpSigning();
}
if ($("#choosing")) setUpChoosing();
drawTimeline($("#timeline"), data);
all(".map").forEach((map, at) => drawVoltageMap(map, data.voltage.maps[at].electrodes, MAP_PX));
all(".example canvas").forEach((canvas, at) => drawExample(canvas, data.examples[at]));
