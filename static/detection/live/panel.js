// Arming, the triggers' limits, ending, and the log of alarms.

import { clock } from "../../annotations/eeg/time.js";
import { $, el } from "../../portal/dom.js";
import { change, detailsOf, streamUrl } from "./ringing.js";

const [limits, dialog] = [$("#limits"), $("#confirm")];
const fields = [...limits.querySelectorAll("input")];
const save = $("button", limits);
let logged = "";

const ms = (seconds) => `${Math.round(1000 * seconds)} ms`;

function confirmed(question, text, answer, action) {
  $("h2", dialog).textContent = question;
  $("p", dialog).textContent = text;
  $(".primary", dialog).textContent = answer;
  dialog.returnValue = "";
  dialog.onclose = () => dialog.returnValue && action();
  dialog.showModal();
}

function outcomeOf({ suppressed, reason, delay_s, stimulated_s, webhook, webhook_s }) {
  if (suppressed) return `No trigger: ${reason.toLowerCase()}.`;
  const parts = [
    `Trigger sent after ${ms(delay_s)}`,
    stimulated_s !== null && `stimulus after ${ms(stimulated_s)}`,
    webhook && `webhook ${webhook}${webhook_s === null ? "" : ` after ${ms(webhook_s)}`}`,
  ];
  return `${parts.filter(Boolean).join("; ")}.`;
}

function entryOf(alarm, onPick) {
  const who = alarm.acknowledged ? `Acknowledged by ${alarm.acknowledged_by}.` : "";
  return el(
    "li",
    {},
    el(
      "div.row",
      {},
      el(`strong.nowrap.${who ? "" : "waits"}`, {}, alarm.title),
      el("span.quiet.spacer", {}, detailsOf(alarm)),
      el("button", { title: "Show it", onclick: () => onPick(alarm.onset) }, clock(alarm.onset)),
    ),
    alarm.trigger && el("p", {}, outcomeOf(alarm.trigger)),
    el("p.quiet", {}, who || "Not acknowledged."),
  );
}

export function showLog(alarms, onPick, blind) {
  if (logged === (logged = JSON.stringify([alarms, blind]))) return;
  const entries = alarms.map((alarm) => entryOf(alarm, onPick));
  const hidden = "You read this recording blind to the detectors, so no seizure alarm is shown.";
  const remark = blind ? hidden : !entries.length && "None so far.";
  $("#log").replaceChildren(...(remark ? [el("li.quiet", {}, remark)] : []), ...entries);
}

export function showControls(stream, blind) {
  const url = streamUrl(stream.id);
  const setArmed = (armed) => change("PATCH", url, { armed });
  const arm = () => {
    const text = `Each detection will then go to this stream's sender, and to the cohort's webhook if it has one: at most ${stream.hourly_cap} an hour, at least ${stream.refractory_s} s apart.`;
    confirmed(`Arm the triggers for ${stream.patient}?`, text, "Arm", () => setArmed(true));
  };
  $("#armed").textContent = stream.armed ? `Armed by ${stream.armed_by}` : "Off";
  $("#armed").classList.toggle("warning", stream.armed);
  Object.assign($("#arm"), {
    textContent: stream.armed ? "Disarm" : "Arm",
    hidden: Boolean(stream.ended) || (blind && !stream.armed),
    onclick: stream.armed ? () => setArmed(false) : arm,
  });
  $("#review").hidden = !stream.ended;
  $("#end").hidden = Boolean(stream.ended);
  $("#end").onclick = () => {
    const text = "It takes no more samples and raises no more alarms. Its recording is kept.";
    confirmed("End this stream?", text, "End it", () => change("POST", `${url}end/`));
  };
  for (const field of fields) {
    field.disabled = Boolean(stream.ended) || blind;
    if (save.disabled) field.value = stream[field.name];
  }
  limits.onsubmit = (event) => {
    event.preventDefault();
    save.disabled = true;
    change("PATCH", url, Object.fromEntries(fields.map(({ name, value }) => [name, value])));
  };
}

limits.oninput = () => (save.disabled = false);
