// Keeps the rows of unfinished recordings up to date.

import { BACKGROUND, pause, send } from "../portal/api.js";
import { $ } from "../portal/dom.js";

const REFRESH_MS = 2000;

$("#filters")?.addEventListener("change", ({ target }) => {
  if (target.matches("select, [type=checkbox]")) target.form.requestSubmit();
});

while ($("[data-status=importing], [data-status=analysing]")) {
  await pause(REFRESH_MS);
  const text = await send("GET", location.href, undefined, { headers: BACKGROUND }).then(
    (page) => page.text(),
    () => "",
  );
  const fresh = new DOMParser().parseFromString(text, "text/html");
  // Under a filter by status, a finished recording may have left the list altogether.
  if ($("#filters", fresh) && !$("tbody", fresh)) location.reload();
  if ($("tbody", fresh) && !$("tbody", fresh).isEqualNode($("tbody"))) {
    $("tbody").replaceWith($("tbody", fresh));
  }
}
