import { getAll, request } from "../portal/api.js";
import { $, attempt, el, onSubmit } from "../portal/dom.js";

const REFRESH_MS = 1500;
const form = $("#cohort-export");
const url = `${form.closest("[data-api]").dataset.api}exports/`;
let timer;

const unfinished = ({ status }) => status === "queued" || status === "running";

function outcome(job) {
  if (unfinished(job)) return el("progress", { value: job.progress, ariaLabel: "Progress" });
  if (job.error) return el("span.cause", {}, job.error);
  return el("a", { href: `${url}${job.id}/` }, "Download");
}

async function list() {
  clearTimeout(timer);
  const jobs = await getAll(url);
  const rows = jobs.map((job) =>
    el(
      "li.row",
      {},
      el("span.quiet", {}, new Date(job.created).toLocaleString()),
      job.identified && el("span.tag.warning", {}, "Identified"),
      job.free_text && el("span.tag.warning", {}, "Free text"),
      outcome(job),
    ),
  );
  $("#exports").replaceChildren(...rows);
  if (jobs.some(unfinished)) timer = setTimeout(() => attempt(form, list), REFRESH_MS);
}

onSubmit(form, async () => {
  await request("POST", url, new FormData(form));
  await list();
});
attempt(form, list);
