// How the reader likes the viewer. The server keeps it, so it follows them to any computer.

import { request } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { notify } from "./notices.js";

export const preferences = JSON.parse($("#preferences").textContent);
let sending = Promise.resolve();

/** Resolves to whether the server has the changes. They are sent in order. */
export function remember(changes) {
  Object.assign(preferences, changes);
  const send = async () => {
    try {
      await request("PATCH", "/api/v1/preferences/", changes, { keepalive: true });
      notify("preferences", "");
      return true;
    } catch (error) {
      notify("preferences", `Your settings hold for this page only. ${error.message}`);
      return false;
    }
  };
  return (sending = sending.then(send));
}
