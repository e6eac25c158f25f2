// The charts that set a candidate beside the model that it started from.

import { colour } from "../portal/charts.js";
import { $ } from "../portal/dom.js";
import { chart, share, titled } from "./charts.js";
import "./learning.js";

const scores = JSON.parse($("#comparison").textContent);
const names = $("#figures").dataset;
const TONES = { base: "open", candidate: "brand" };
const forBoth = (traces) =>
  Object.entries(TONES).flatMap(([model, tone]) =>
    traces(scores[model], names[model], colour(tone)),
  );

function bars(values, intervals, color) {
  return {
    array: values.map((value, index) => intervals[index]?.[1] - value),
    arrayminus: values.map((value, index) => value - intervals[index]?.[0]),
    color,
    thickness: 1,
  };
}

function curveTraces(own, x, y, name, color) {
  const points = own.curve.filter((point) => point[x] !== null && point[y] !== null);
  const edge = (some, side) => some.map((point) => point.intervals[y][side]);
  const back = points.toReversed();
  const barsOf = (key) => bars([own[key]], [own.intervals[key]], color);
  return [
    {
      x: [...points, ...back].map((point) => point[x]),
      y: [...edge(points, 0), ...edge(back, 1)],
      mode: "none",
      fill: "toself",
      fillcolor: color,
      opacity: 0.12,
      hoverinfo: "skip",
    },
    {
      x: points.map((point) => point[x]),
      y: points.map((point) => point[y]),
      text: points.map((point) => `threshold ${point.threshold.toFixed(2)}`),
      ...{ name, mode: "lines", line: { color }, showlegend: true },
    },
    {
      ...{ name, x: [own[x]], y: [own[y]], mode: "markers", marker: { color, size: 9 } },
      ...{ error_x: barsOf(x), error_y: barsOf(y) },
    },
  ];
}

function drawCurves() {
  const whose = $("#whose").value;
  const curves = (x, y) =>
    forBoth((all, ...style) => curveTraces(all.by_patient[whose] ?? all, x, y, ...style));
  const rate = titled("False detections a minute", { rangemode: "tozero" });
  chart("#curve", curves("false_per_min", "sensitivity"), rate, share("Sensitivity"));
  chart(
    "#precision",
    curves("sensitivity", "ppv"),
    share("Sensitivity (recall)"),
    share("PPV (precision)"),
  );
}

function drawCalibration() {
  const ideal = {
    x: [0, 1],
    y: [0, 1],
    mode: "lines",
    line: { dash: "dot", width: 1, color: colour("quiet") },
  };
  const measured = forBoth(({ calibration }, name, color) => {
    const column = (key) => calibration.map((bin) => bin[key]);
    return {
      ...{ name, x: column("score"), y: column("right"), line: { color }, showlegend: true },
      text: column("count").map((count) => `${count} detections`),
      error_y: bars(column("right"), column("interval"), color),
      mode: "lines+markers",
    };
  });
  chart("#calibration", [ideal, ...measured], share("Score"), share("Share that was right"));
}

drawCurves();
drawCalibration();
$("#whose").addEventListener("change", drawCurves);
