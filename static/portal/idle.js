// Takes the page off the screen when its session ends, and tells the server while somebody is there.

import { BACKGROUND } from "./api.js";
import { $, el } from "./dom.js";

const owner = $("meta[name=user]").content;
const loginUrl = () =>
  `/login/?${new URLSearchParams({ idle: 1, next: location.pathname + location.search + location.hash })}`;
// A page of alarms must go on ringing although nobody touches it.
const watching = Boolean($("#ringing"));
const LONGEST_WAIT_S = 60;
let touched = false;

for (const name of ["keydown", "pointerdown", "wheel"]) {
  addEventListener(name, () => (touched = true), { capture: true, passive: true });
}

/** Leaving would lose what is not saved yet, so such a page waits, hidden, for its user's return. */
function close() {
  if (dispatchEvent(new Event("beforeunload", { cancelable: true }))) {
    location.assign(loginUrl());
  } else if (!$("#locked")) {
    const link = el("a", { href: "/login/", target: "_blank" }, "Log in again in another tab");
    const words = ". The changes on this page will then be saved.";
    const cover = el("dialog", { id: "locked" }, "Your session has ended. ", link, words);
    cover.onclose = () => cover.isConnected && cover.showModal();
    document.body.appendChild(cover).showModal();
  }
}

/** Returns the seconds until the next look. */
async function look() {
  const headers = touched || watching ? {} : BACKGROUND;
  touched = false;
  const { seconds, user } = await (await fetch("/session/", { headers })).json();
  if (seconds > 0 && user === owner) $("#locked")?.remove();
  else if (!watching) close();
  return seconds > 0 ? Math.min(Math.max(seconds / 2, 1), LONGEST_WAIT_S) : 3;
}

const again = (seconds) => setTimeout(() => look().then(again, () => again(10)), 1000 * seconds);
again(5);
