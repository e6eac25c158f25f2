// How the reader likes the viewer. The server keeps it, so it follows them to any computer.

import { get, request } from "../../portal/api.js";
import { $ } from "../../portal/dom.js";
import { notify } from "./notices.js";

const ROUTE = "/api/v1/preferences/";
export const preferences = JSON.parse($("#preferences").textContent);
let sending = Promise.resolve();

/** Resolves to whether the server has the changes. They are sent in order. */
export function remember(changes) {
  Object.assign(preferences, changes);
  return sendInTurn(() => changes);
}

/** Replace one own montage, or delete it. Those that another tab has saved meanwhile stay. */
export function rememberMontage(name, traces) {
  const changed = ({ montages = [] }) => ({
    montages: [
      ...montages.filter((one) => one.name !== name),
      ...(traces ? [{ name, traces }] : []),
    ],
  });
  Object.assign(preferences, changed(preferences));
  return sendInTurn(async () => changed(await get(ROUTE)));
}

function sendInTurn(changes) {
  const send = async () => {
    try {
      await request("PATCH", ROUTE, await changes(), { keepalive: true });
      notify("preferences", "");
      return true;
    } catch (error) {
      notify("preferences", `Your settings hold for this page only. ${error.message}`);
      return false;
    }
  };
  return (sending = sending.then(send));
}
