import { recordingUrl } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";

/** What the figures are drawn from, and for the author the `draft` and its `fingerprint`. */
export const data = JSON.parse($("#data").textContent);
export const api = `${recordingUrl($("#paper").dataset.recording)}report/`;
