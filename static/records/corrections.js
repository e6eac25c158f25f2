// The form for rate, unit, polarity and channel map, beside a preview.

import { get, recordingUrl, request } from "../portal/api.js";
import { axis, colour, draw, extent, plain } from "../portal/charts.js";
import { $, attempt, el, onSubmit } from "../portal/dom.js";
import { offerRemoval } from "./remove.js";

const PREVIEW_ROWS = 32;
const form = $("#answers");
const url = recordingUrl(form.dataset.recording);

const typedRate = () => form.rate_hz.value.trim().replace(",", ".");

function meaning({ type, electrode, reference }) {
  return electrode ? [electrode, reference].filter(Boolean).join("-") : type;
}

function fill({ question, answers, channels }) {
  const given = question?.proposed ?? answers;
  form.rate_hz.value = given.rate_hz ?? "";
  form.rate_hz.required = question?.missing.includes("rate") ?? false;
  form.unit.value = given.unit ?? "";
  form.invert.checked = given.invert;
  const known = new Map(Object.entries(given.channels ?? {}));
  const rows = (question?.preview ?? channels).map((channel) => {
    const input = el("input", {
      value: known.get(channel.name) ?? "",
      placeholder: channel.type ? meaning(channel) : "As its name says",
      ariaLabel: `What ${channel.name} is`,
      dataset: { channel: channel.name },
    });
    input.setAttribute("list", "meanings");
    const rate = channel.rate_hz && el("span.quiet", {}, ` ${channel.rate_hz} Hz`);
    return el("tr", {}, el("td", {}, channel.name, rate), el("td", {}, input));
  });
  $("tbody", form).replaceChildren(...rows);
  $("[type=submit]", form).disabled = false;
}

/** Rows of {name, values}, with their `rate_hz` where the file states one. */
async function previewRows({ question, channels }) {
  if (question) return question.preview.filter(({ values }) => values.length);
  if (!channels.length) return [];
  const signal = await get(`${url}signal/?montage=referential&filter=off&duration=5`);
  return signal.channels.slice(0, PREVIEW_ROWS).map((row) => ({ ...row, values: row.uv }));
}

function drawPreview(rows) {
  const rate = Number(typedRate());
  const data = rows.map(({ values, rate_hz: stated }, row) => {
    const [low, high] = extent(values);
    const scaled = (value) => row + (0.9 * (value - (low + high) / 2)) / (high - low || 1);
    return {
      y: values.map((value) => (value === null ? null : scaled(value))),
      dx: 1 / (stated || rate || 1),
      mode: "lines",
      line: { width: 0.8, color: colour("midline") },
    };
  });
  const timed = rate || rows[0].rate_hz;
  const layout = {
    height: Math.max(260, 24 * rows.length),
    margin: { l: 10, r: 10, t: 10, b: 40 },
    xaxis: axis({ title: { text: timed ? "Seconds" : "Samples" } }),
    yaxis: axis({
      range: [rows.length - 0.5, -0.5],
      tickvals: [...rows.keys()],
      ticktext: rows.map(({ name }) => plain(name)),
      automargin: true,
      showgrid: false,
    }),
  };
  $("#preview").hidden = false;
  draw($("#preview div"), data, layout, { staticPlot: true, responsive: true });
}

onSubmit(form, async () => {
  const typed = [...form.querySelectorAll("[data-channel]")].filter(({ value }) => value.trim());
  await request("POST", `${url}answers/`, {
    rate_hz: typedRate() || null,
    unit: form.unit.value || null,
    invert: form.invert.checked,
    channels: Object.fromEntries(typed.map(({ dataset, value }) => [dataset.channel, value])),
    remember: form.remember.checked,
  });
  location.assign(`/recordings/${form.dataset.recording}/`);
});
offerRemoval(form);
attempt(form, async () => {
  const recording = await get(url);
  fill(recording);
  const rows = await previewRows(recording);
  if (!rows.length) return;
  drawPreview(rows);
  form.rate_hz.addEventListener("input", () => drawPreview(rows));
});
