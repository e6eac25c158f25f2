// The loss as it falls, and both models' curves once there is a candidate.

import { axis, colour, draw } from "../portal/charts.js";
import { $ } from "../portal/dom.js";
import { follow } from "../portal/socket.js";

const { id, status } = $("#retraining").dataset;
const unfinished = (state) => state === "queued" || state === "running";
const frame = { height: 300, margin: { l: 55, r: 10, t: 10, b: 45 } };
const titled = (text, options) => axis({ title: { text }, ...options });
let losses = [];
let attempt;
let drawing;

function drawLoss() {
  const line = { y: [...losses], x0: 1, mode: "lines+markers", marker: { size: 4 } };
  const layout = {
    ...frame,
    xaxis: titled("Step"),
    yaxis: titled("Loss", { rangemode: "tozero" }),
  };
  draw($("#loss"), [{ ...line, line: { color: colour("brand") } }], layout, { responsive: true });
}

function drawCurves({ base, candidate }) {
  // Without signed-off EEG there is no rate of false detections, but rejections still give a PPV.
  const [key, title] = base.minutes
    ? ["false_per_min", "False detections a minute"]
    : ["ppv", "PPV"];
  const traces = (scores, name, color) => [
    {
      name,
      x: scores.curve.map((point) => point[key]),
      y: scores.curve.map((point) => point.sensitivity),
      text: scores.curve.map((point) => `threshold ${point.threshold.toFixed(2)}`),
      mode: "lines",
      line: { color },
    },
    {
      name,
      x: [scores[key]],
      y: [scores.sensitivity],
      marker: { color, size: 10 },
      showlegend: false,
    },
  ];
  const data = [
    ...traces(base, "Before", colour("quiet")),
    ...traces(candidate, "Candidate", colour("brand")),
  ];
  const layout = {
    ...frame,
    showlegend: true,
    legend: { x: 1, y: 0, xanchor: "right" },
    xaxis: titled(`${title} (dots: thresholds in use)`, { rangemode: "tozero" }),
    yaxis: titled("Sensitivity", { range: [0, 1.05] }),
  };
  draw($("#curve"), data, layout, { responsive: true });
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
if ($("#comparison")) drawCurves(JSON.parse($("#comparison").textContent));
follow(`/ws/retrainings/${id}/`, 0, (message) => {
  if (message.type === "loss") onLoss(message);
  else if (unfinished(status)) onProgress(message);
});
