import { recordingUrl, request } from "../portal/api.js";
import { $, attempt } from "../portal/dom.js";

/** Wire the "Remove this upload" button, where `within` has one. */
export function offerRemoval(within) {
  $("#remove", within)?.addEventListener("click", () =>
    attempt(within, async () => {
      await request("DELETE", recordingUrl(within.dataset.recording));
      location.assign("/");
    }),
  );
}
