// The last minutes of ApEn and of the detector's score.

import { clockTicks } from "../../annotations/eeg/time.js";
import { axis, colour, darkMode, draw } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";

const element = $("#trend");
const [SHORTEST_S, LONGEST_S, BREAK_S] = [60, 600, 3];

const band = (alarm, stop) => ({
  ...{ type: "rect", yref: "paper", y0: 0, y1: 1, x0: alarm.onset, x1: alarm.end ?? stop },
  ...{ fillcolor: colour("danger"), opacity: 0.12, line: { width: 0 } },
});

const caption = (text, tone, y) => ({
  ...{ text, xref: "paper", yref: "paper", x: 0, y, xshift: -32 },
  ...{ xanchor: "right", yanchor: "middle", showarrow: false, font: { color: colour(tone) } },
});

export class Trend {
  /** Each is [time, ApEn, score]. */
  points = [];
  alarms = [];
  duration = 0;
  #frame = 0;

  constructor(threshold, onPick) {
    Object.assign(this, { threshold, onPick });
    new ResizeObserver(() => this.redraw()).observe(element);
    darkMode.addEventListener("change", () => this.redraw());
  }

  /** After a reconnect the server sends its last points again. */
  add(points) {
    for (const point of points) {
      const last = this.points.at(-1)?.[0] ?? -Infinity;
      // No line is drawn through time that the detector could not judge.
      if (this.points.length && point[0] > last + BREAK_S) this.points.push([last, null, null]);
      if (point[0] > last) this.points.push(point);
    }
    const oldest = this.points.at(-1)[0] - LONGEST_S;
    this.points = this.points.filter(([time]) => time >= oldest);
    this.redraw();
  }

  setBlind(blind) {
    if (blind === element.classList.contains("quiet")) return;
    element.classList.toggle("quiet", blind);
    Plotly.purge(element);
    this.points = [];
    element.textContent = blind ? "You read this recording blind to the detectors." : "";
  }

  redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      if (!element.classList.contains("quiet")) this.#draw();
    });
  }

  async #draw() {
    const stop = Math.max(this.duration, this.points.at(-1)?.[0] ?? 0, SHORTEST_S);
    const start = Math.max(stop - LONGEST_S, 0);
    const line = (name, column, tone, yaxis) => ({
      ...{ name, yaxis, mode: "lines", line: { width: 1.2, color: colour(tone) } },
      x: this.points.map(([time]) => time),
      y: this.points.map((point) => point[column]),
      hovertemplate: `${name} %{y:.2f}<extra></extra>`,
    });
    const threshold = {
      ...{ type: "line", xref: "paper", yref: "y2", x0: 0, x1: 1 },
      ...{ y0: this.threshold, y1: this.threshold },
      line: { width: 1, dash: "dot", color: colour("danger") },
    };
    const ticks = clockTicks(start, stop, stop > 300 ? 60 : stop > 120 ? 30 : 10);
    const first = !element.data;
    await draw(element, [line("ApEn", 1, "brand", "y"), line("Score", 2, "ink", "y2")], {
      ...{ width: element.clientWidth, height: element.clientHeight, hovermode: "x" },
      margin: { l: 84, r: 8, t: 8, b: 22 },
      xaxis: axis({ range: [start, stop], anchor: "y2", ...ticks }),
      yaxis: axis({ domain: [0.48, 1], nticks: 3 }),
      yaxis2: axis({ domain: [0, 0.36], range: [-0.05, 1.08], tickvals: [0, 1] }),
      shapes: [threshold, ...this.alarms.map((alarm) => band(alarm, this.duration))],
      annotations: [caption("ApEn", "brand", 0.74), caption("Score", "ink", 0.18)],
    });
    if (first) element.on?.("plotly_click", ({ points }) => this.onPick(points[0].x));
  }
}
