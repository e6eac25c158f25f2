import { $ } from "../../portal/dom.js";

export const { api } = $("#panel").dataset;

/** Fill a section's table with the rows that `load` gives, or say `whyEmpty`. */
export async function fillTable(section, load, whyEmpty) {
  const state = $("[data-state]", section);
  const rows = await load().finally(() => (state.hidden = true));
  $("tbody", section).replaceChildren(...rows);
  $("table", section).hidden = !rows.length;
  Object.assign(state, { textContent: whyEmpty, hidden: rows.length > 0 });
}
