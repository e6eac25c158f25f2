// The loss as it falls.

import { colour } from "../portal/charts.js";
import { $ } from "../portal/dom.js";
import { follow } from "../portal/socket.js";
import { chart, titled } from "./charts.js";

const { id, status } = $("#retraining").dataset;
const unfinished = (state) => state === "queued" || state === "running";
let losses = [];
let attempt;
let drawing;

function drawLoss() {
  const line = { y: [...losses], x0: 1, mode: "lines+markers", line: { color: colour("brand") } };
  chart("#loss", [line], titled("Step"), titled("Loss", { rangemode: "tozero" }));
}

function onLoss(message) {
  if (message.attempt !== attempt) losses = [];
  attempt = message.attempt;
  losses.push(message.loss);
  cancelAnimationFrame(drawing);
  drawing = requestAnimationFrame(drawLoss);
}

function onProgress(message) {
  if (!unfinished(message.status)) return location.reload();
  $("#retraining progress").value = message.progress;
  $("#retraining .status").className = `status ${message.status}`;
  $("#retraining .status").textContent = message.status === "queued" ? "Queued" : "Running";
}

drawLoss();
follow(`/ws/retrainings/${id}/`, 0, (message) => {
  if (message.type === "loss") onLoss(message);
  if (message.type === "progress" && unfinished(status)) onProgress(message);
});
