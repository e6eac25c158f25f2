// The scrolling page of EEG. It can be held at any moment of the stream.

import { AXIS_PX, PX_PER_MM, drawTraces, leastHeight } from "../../annotations/eeg/canvas.js";
import { colour, darkMode } from "../../portal/charts.js";
import { $ } from "../../portal/dom.js";
import { Samples } from "./samples.js";

const [scroller, canvas, tools] = [$("#scroller"), $("#scroller canvas"), $("#tools")];
const SCALE_UV = [10, 20, 50, 100, 200, 500, 1000];

function viewNow() {
  const { montage, ...numbers } = Object.fromEntries(new FormData(tools));
  for (const name in numbers) numbers[name] = Number(numbers[name]);
  return { montage, ...numbers };
}

function drawAlarm(context, page, alarm) {
  const within = (seconds) => Math.min(Math.max(page.x(seconds), page.left), page.width);
  const [left, right] = [within(alarm.onset), within(alarm.end ?? Infinity)];
  context.fillStyle = colour("danger");
  context.globalAlpha = 0.07;
  context.fillRect(left, 0, right - left, page.height - AXIS_PX);
  context.globalAlpha = 1;
  const x = page.x(alarm.time);
  if (x < page.left || x > page.width) return;
  context.fillRect(x, 0, 1, page.height - AXIS_PX);
  context.textAlign = "left";
  context.fillText(alarm.trigger?.suppressed === "" ? "Alarm, trigger" : "Alarm", x + 4, 10);
}

function drawScale(context, { rows, view, width, height }) {
  const uv = SCALE_UV.find((amount) => amount >= 7 * view.sensitivity);
  const [tall, bottom] = [(uv * PX_PER_MM) / view.sensitivity, height - AXIS_PX - 6];
  const text = rows.find((row) => row.type === "eeg")?.unit === "uV" ? `${uv} µV` : "gain unknown";
  const [left, wide] = [width - 12, context.measureText(text).width + 8];
  context.fillStyle = colour("paper");
  context.fillRect(left - wide, bottom - 14, wide, 14);
  context.fillStyle = colour("ink");
  context.fillRect(left, bottom - tall, 1.5, tall);
  context.textAlign = "right";
  context.fillText(text, left - 4, bottom - 6);
}

export class Traces {
  /** The sample at which a held page ends, or null while it follows the stream. */
  held = null;
  alarms = [];
  #frame = 0;

  constructor(layout) {
    this.layout = layout;
    this.samples = new Samples(layout);
    this.view = viewNow();
    tools.onchange = () => {
      this.view = viewNow();
      this.redraw();
    };
    $("#hold").onclick = () => this.hold(this.held === null ? this.samples.length : null);
    new ResizeObserver(() => this.redraw()).observe(scroller);
    darkMode.addEventListener("change", () => this.redraw());
  }

  hold(last) {
    this.held = last;
    $("#held").hidden = last === null;
    $("#hold").textContent = last === null ? "Pause" : "Back to now";
    this.redraw();
  }

  /** Hold the page with this moment a third of the way in. */
  show(seconds) {
    this.hold(Math.round((seconds + (2 * this.view.page) / 3) * this.layout.rate_hz));
  }

  ask(send) {
    send(String(this.samples.wanted(this.view, this.held ?? undefined)));
  }

  take(buffer, send) {
    if (this.samples.add(buffer)) this.redraw();
    this.ask(send);
  }

  redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { samples, view, layout } = this;
    const { traces, note } = layout.montages[view.montage];
    const start = Math.max((this.held ?? samples.length) - Math.round(view.page * samples.rate), 0);
    const size = {
      width: scroller.clientWidth,
      height: Math.max(scroller.clientHeight, leastHeight(traces)),
      names: true,
    };
    const shown = { ...view, start: start / samples.rate };
    const page = drawTraces(canvas, samples.signal(traces, view, start), shown, size);
    const context = canvas.getContext("2d");
    for (const alarm of this.alarms) drawAlarm(context, page, alarm);
    drawScale(context, page);
    canvas.dataset.start = shown.start;
    $("#waiting").hidden = samples.length > 0;
    Object.assign($("#note"), { textContent: note, hidden: !note });
  }
}
