// Choosing a model, running it, and the vote of the epochs.

import { get, pause, recordingUrl, request } from "../../portal/api.js";
import { axis, colour, darkMode, draw, plain } from "../../portal/charts.js";
import { $, attempt, count, el, onSubmit } from "../../portal/dom.js";
import { listSuspects, openEpoch } from "./suspects.js";

const ASK_EVERY_MS = 700;
const form = $("#verdict");
const api = recordingUrl(form.dataset.recording);
const busy = (run) => run?.status === "queued" || run?.status === "running";
let shown;

function showModels({ models, no_model: noModel }) {
  const menu = $("#model");
  const option = ({ method, model, active, about }) => {
    const value = JSON.stringify({ method, model });
    const selected = menu.value ? menu.value === value : active;
    const name = `${method} v${model}${active ? " (active)" : ""}`;
    return el("option", { value, selected }, `${name}: ${about}`);
  };
  menu.replaceChildren(...models.map(option));
  $("#choice").hidden = $("#run").hidden = !models.length;
  $("#no-model").hidden = models.length > 0;
  $("#why").textContent = noModel;
}

function drawTimeline({ run, vote: { epochs } }) {
  const column = (read) => epochs.map(read);
  const bars = {
    type: "bar",
    x: column(({ onset, duration }) => onset + duration / 2),
    y: column(({ score }) => score),
    width: column(({ duration }) => 0.92 * duration),
    marker: { color: column(({ proposal }) => colour(proposal ? "open" : "faint")) },
    customdata: column(({ title, onset }) => `${plain(title)} from ${onset.toFixed(0)} s`),
    hovertemplate: "%{customdata}: %{y:.2f}<extra></extra>",
  };
  const line = { dash: "dot", width: 1, color: colour("ink") };
  const level = { xref: "paper", x0: 0, x1: 1, y0: run.threshold, y1: run.threshold };
  return draw(
    $("#timeline"),
    [bars],
    {
      height: 170,
      margin: { l: 50, r: 10, t: 6, b: 36 },
      xaxis: axis({ title: { text: "Seconds into the recording", standoff: 4 }, showgrid: false }),
      yaxis: axis({ title: { text: "Probability" }, range: [0, 1.03], dtick: 0.5 }),
      shapes: [{ type: "line", line, ...level }],
    },
    { responsive: true },
  );
}

function skipNote({ skipped }) {
  const parts = skipped.map(({ channel, reason }) => (channel ? `${channel} ${reason}` : reason));
  return parts.length ? [`Left out in places: ${[...new Set(parts)].join(", ")}.`] : [];
}

async function showVote({ run, vote }) {
  $("#vote").hidden = !vote;
  listSuspects(api, vote?.epochs ?? []);
  if (!vote) return;
  const suspects = vote.epochs.filter(({ proposal }) => proposal).length;
  $("#vote h2").textContent = vote.epilepsy ? "Suggests epilepsy" : "Does not suggest epilepsy";
  $("#vote h2").classList.toggle("suspect", vote.epilepsy);
  $("#tally").textContent =
    `Probability ${vote.score.toFixed(2)} · ${suspects} of ${count(vote.epochs.length, "epoch")} suspect`;
  $("#by").textContent = `${run.method} v${run.model}, deciding at ${run.threshold}`;
  const notes = [...vote.cautions, ...run.notes, ...skipNote(run)];
  $("#notes").replaceChildren(...notes.map((note) => el("p.notice.warning", {}, note)));
  const chart = await drawTimeline({ run, vote });
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points }) => openEpoch(vote.epochs[points[0].pointIndex]));
}

function show(answer) {
  const { run, models } = (shown = answer);
  showModels(answer);
  $("#run").disabled = busy(run);
  const idle = run || !models.length ? "" : "Not run on this recording yet.";
  $("#state").textContent = busy(run) ? "Running…" : idle;
  showVote(answer);
  if (run?.error) throw new Error(`${run.method} v${run.model} gave no verdict: ${run.error}.`);
}

async function refresh() {
  try {
    for (show(await get(`${api}verdict/`)); busy(shown.run); show(await get(`${api}verdict/`)))
      await pause(ASK_EVERY_MS);
  } finally {
    $("#run").disabled = false;
    if (!shown || busy(shown.run)) $("#state").textContent = "";
  }
}

onSubmit(form, async () => {
  await request("POST", `${api}runs/`, JSON.parse($("#model").value));
  await refresh();
});
$("#recording").addEventListener("change", ({ target }) => location.assign(target.value));
darkMode.addEventListener("change", () => shown && showVote(shown));
attempt(form, refresh);
