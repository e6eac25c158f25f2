// A row for each component: its map, spectrum and time course, and whether to leave it out.

import { get } from "../../portal/api.js";
import { axis, colour, draw, plain } from "../../portal/charts.js";
import { $, attempt, clamp, count, el } from "../../portal/dom.js";
import { clockTicks } from "../eeg/time.js";
import { drawVoltageMap } from "../eeg/voltagemap.js";
import { pageUrl, recording, setAddress, unitOf, whenLooksChange } from "./page.js";

const [PAGE_S, HEIGHT] = [10, 96];
const [list, moment] = [$("#components"), $("#moment")];
let [run, courses] = [null, null];

// Forty components have 120 charts, so only the rows in view are drawn.
const inView = new Set();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    inView[isIntersecting ? "add" : "delete"](target);
    if (isIntersecting) drawRow(target);
  }
});

const componentOf = (row) => run.result.components[row.dataset.number];
const line = (tone) => ({ mode: "lines", line: { width: 1, color: colour(tone) } });
const frame = (element) => ({
  ...{ width: element.clientWidth, height: HEIGHT },
  margin: { l: 52, r: 8, t: 4, b: 18 },
});

function drawSpectrum(element, { db }) {
  const hovertemplate = "%{x} Hz: %{y} dB<extra></extra>";
  draw(element, [{ x: run.result.hz, y: db, hovertemplate, ...line("brand") }], {
    ...frame(element),
    xaxis: axis({ range: [0, 40], tickvals: [10, 20, 30], ticktext: ["10", "20", "30 Hz"] }),
    yaxis: axis({ nticks: 3, ticksuffix: " dB" }),
  });
}

function drawCourse(row) {
  if (!courses) return;
  const [element, { number, size }] = [$(".course", row), componentOf(row)];
  const { start, rate_hz, uv } = courses;
  const trace = { x0: start, dx: 1 / rate_hz, y: uv[number], hoverinfo: "skip", ...line("ink") };
  const reach = Math.max(size, ...uv[number].map(Math.abs));
  const tick = Number((0.6 * reach).toPrecision(1));
  const ticktext = [`−${tick}`, `${tick} ${plain(unitOf(run.result.unit))}`];
  draw(element, [trace], {
    ...frame(element),
    xaxis: axis({ range: [start, start + PAGE_S], ...clockTicks(start, start + PAGE_S, 1) }),
    yaxis: axis({ range: [reach, -reach], tickvals: [-tick, tick], ticktext, showgrid: false }),
  });
}

function drawRow(row) {
  const component = componentOf(row);
  if (component.map.length) drawVoltageMap($(".map", row), component.map, HEIGHT);
  drawSpectrum($(".spectrum", row), component);
  drawCourse(row);
}

async function loadCourses() {
  const [asked, start] = [run, moment.value];
  const query = new URLSearchParams({ start, duration: PAGE_S });
  const loaded = await get(`${recording.api}decompositions/${run.id}/courses/?${query}`);
  if (asked !== run || start !== moment.value) return;
  courses = loaded;
  inView.forEach(drawCourse);
}

function goTo(seconds) {
  moment.value = clamp(seconds, 0, Number(moment.max));
  showChoice();
  attempt(document, loadCourses);
}

function showChoice() {
  const without = [...list.querySelectorAll(":checked")].map((box) => box.value);
  const cleaned = { ica: run.id, ...(without.length && { without }) };
  setAddress(cleaned);
  Object.assign($("#view"), {
    textContent: `View the EEG without ${count(without.length, "component")}`,
    href: pageUrl("", { t: moment.value, ...cleaned }),
    hidden: !without.length,
  });
  Object.assign($("#average"), { href: pageUrl("averages/", cleaned), hidden: !without.length });
}

function rowOf({ number, share, channel, blink }, without) {
  const box = el("input", { type: "checkbox", value: number, checked: without.includes(number) });
  box.ariaLabel = `Leave out component ${number}`;
  const facts = el(
    "div.stack",
    {},
    el("strong", {}, `Component ${number}`),
    el("span.quiet", {}, `${(100 * share).toFixed(1)}% · largest at ${channel}`),
    blink && el("span.tag.warning", { title: blink }, "Likely blinks"),
    el("label.check", {}, box, "Leave out"),
  );
  const charts = ["map", "spectrum", "course"].map((name) => el(`div.${name}`));
  return el("li", { dataset: { number } }, facts, ...charts);
}

function offerBlinks(components) {
  const blinks = components.filter(({ blink }) => blink).map(({ number }) => number);
  Object.assign($("#suggested"), {
    textContent: blinks.length ? "Tick the likely blinks" : "No blinks found",
    disabled: !blinks.length,
    onclick() {
      for (const number of blinks) $("input", list.children[number]).checked = true;
      list.children[blinks[0]].scrollIntoView({ block: "nearest" });
      showChoice();
    },
  });
}

export function showComponents(shown, without) {
  [run, courses] = [shown, null];
  const { components } = run.result;
  watcher.disconnect();
  inView.clear();
  list.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
  list.replaceChildren(...components.map((component) => rowOf(component, without)));
  for (const row of list.children) watcher.observe(row);
  $("#count").textContent = count(components.length, "component");
  offerBlinks(components);
  moment.max = Math.max(Math.ceil(recording.duration - PAGE_S), 0);
  goTo(Math.floor(run.start - (run.seizure ? 2 : 0)));
}

list.onchange = showChoice;
moment.onchange = () => goTo(moment.valueAsNumber);
$("#back").onclick = () => goTo(moment.valueAsNumber - PAGE_S);
$("#on").onclick = () => goTo(moment.valueAsNumber + PAGE_S);
whenLooksChange(() => inView.forEach(drawRow));
