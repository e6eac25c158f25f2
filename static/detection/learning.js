// A retraining's learning curve, which arrives after its candidate.

import { colour } from "../portal/charts.js";
import { $ } from "../portal/dom.js";
import { follow } from "../portal/socket.js";
import { chart, share, titled } from "./charts.js";

function drawLearning({ points, error }) {
  $("#learning-state").textContent = error;
  $("#learning-state").hidden = !error;
  if (error) return;
  const line = { x: points.map(({ labels }) => labels), y: points.map(({ f1 }) => f1) };
  const data = [{ ...line, mode: "lines+markers", line: { color: colour("brand") } }];
  chart("#learning", data, titled("Labels trained on"), share("F1 on the held-out labels"));
}

follow(`/ws/retrainings/${$("#figures").dataset.retraining}/`, 0, (message) => {
  if (message.type === "learning") drawLearning(message);
});
