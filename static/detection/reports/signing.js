import { notify } from "../../annotations/eeg/notices.js";
import { request } from "../../portal/api.js";
import { $, onSubmit } from "../../portal/dom.js";
import { api, data } from "./data.js";
import { wordsSaved } from "./writing.js";

async function sign() {
  await wordsSaved();
  try {
    const seen = { revision: data.draft.revision, fingerprint: data.fingerprint };
    await request("POST", `${api}sign/`, seen);
  } catch (error) {
    if (error.status !== 409) throw error;
    $("#signing").close();
    const reload = { title: "Reload", run: () => location.reload() };
    return notify("stale", error.message, "error", reload);
  }
  location.reload();
}

export function setUpSigning() {
  const [opener, form] = [$("[data-signs]"), $("#signing form")];
  const needed = $(`[name=${opener.dataset.signs}]`);
  opener.addEventListener("click", () => {
    const written = needed.value.trim();
    notify("needed", written ? "" : `Write the ${needed.name} before you sign.`);
    if (written) $("#signing").showModal();
    else needed.focus();
  });
  needed.addEventListener("input", () => notify("needed", ""));
  onSubmit(form, sign);
}
